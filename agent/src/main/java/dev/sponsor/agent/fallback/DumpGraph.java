package dev.sponsor.agent.fallback;

import static java.util.Objects.requireNonNull;

import dev.sponsor.agent.fallback.JvmDump.HeldMonitor;
import dev.sponsor.agent.fallback.ThreadReading.Blocker;
import dev.sponsor.agent.fallback.WaitClassifier.Awaited;
import dev.sponsor.hazard.ProgramFrames;
import dev.sponsor.kinds.locks.LockWording;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Turns a dump into a snapshot, which the detectors and the wording take like any other. */
final class DumpGraph {
  private final JvmDump dump;
  private final Set<Long> still;
  private final List<TaskState> tasks = new ArrayList<>();
  private final Map<Long, Integer> taskIndexes = new HashMap<>();

  private DumpGraph(JvmDump dump, Set<Long> still) {
    this.dump = dump;
    this.still = still;
  }

  /** Every wait of the second reading. */
  static Snapshot ofAllWaits(JvmDump dump, Set<Long> still) {
    return new DumpGraph(dump, still).snapshot(thread -> true);
  }

  /** The waits that lasted from the first reading to the second. */
  static Snapshot ofLastingWaits(JvmDump dump, Set<Long> still) {
    return new DumpGraph(dump, still).snapshot(thread -> still.contains(thread.id()));
  }

  private Snapshot snapshot(Predicate<ThreadReading> counts) {
    WaitClassifier classifier = new WaitClassifier(dump, still);
    Map<Awaited, List<ThreadReading>> waiters = new LinkedHashMap<>();
    for (ThreadReading thread : dump.later().values()) {
      Awaited awaited = counts.test(thread) ? classifier.of(thread) : null;
      if (awaited != null) {
        waiters.computeIfAbsent(awaited, first -> new ArrayList<>()).add(thread);
      }
    }
    List<ResourceState> resources = new ArrayList<>();
    waiters.forEach(
        (awaited, threads) -> {
          for (ThreadReading thread : threads) {
            int index = indexOf(thread.id(), thread.name());
            boolean timed = thread.state() == Thread.State.TIMED_WAITING;
            tasks.set(index, tasks.get(index).waitingFor(resources.size(), timed, 0));
          }
          resources.add(resource(awaited, threads));
        });
    return new Snapshot(tasks, resources);
  }

  private ResourceState resource(Awaited awaited, List<ThreadReading> waiters) {
    ThreadReading first = waiters.get(0);
    if (awaited.owner() == ThreadReading.NOBODY) {
      // Nothing shows whether a call that looks like running has a time-out.
      boolean mayTimeOut = first.state() == Thread.State.RUNNABLE;
      return new ResourceState(
          awaited.type(),
          awaited.name(),
          Need.UNKNOWN,
          List.of(),
          waiters.size(),
          mayTimeOut,
          null);
    }
    Blocker blocker = requireNonNull(first.blocker());
    Loss loss = isAbandoned(awaited, waiters) ? lossOf(blocker) : null;
    List<ResourceLink> links = loss != null ? List.of() : List.of(link(awaited.owner(), blocker));
    return new ResourceState(
        awaited.type(), awaited.name(), Need.ALL, links, waiters.size(), false, loss);
  }

  private ResourceLink link(long owner, Blocker blocker) {
    List<StackTraceElement> entry = dump.entries().get(new HeldMonitor(owner, blocker.identity()));
    return ResourceLink.task(
        indexOf(owner, blocker.ownerName()),
        true,
        entry == null ? null : ProgramFrames.line(entry));
  }

  /** Tells whether it is a lock whose owner has ended, or has gone back to its pool. */
  private boolean isAbandoned(Awaited awaited, List<ThreadReading> waiters) {
    ThreadReading owner = dump.later().get(awaited.owner());
    boolean gone =
        owner == null
            ? dump.hasEnded(awaited.owner())
            : owner.isIdleWorker() && still.contains(owner.id());
    return gone
        && awaited.type() == LockWording.LOCK
        && waiters.stream().anyMatch(dump::hasSameOwner);
  }

  private static Loss lossOf(Blocker lock) {
    // A synchronizer of the program's own need not be released by the thread that it names.
    boolean certain = lock.type().startsWith("java.util.concurrent.locks.Reentrant");
    return new Loss(Fate.ENDED, certain, lock.ownerName(), null, null, 1);
  }

  private int indexOf(long id, String name) {
    return taskIndexes.computeIfAbsent(
        id,
        first -> {
          tasks.add(task(id, name, dump.later().get(id)));
          return tasks.size() - 1;
        });
  }

  /** An owner that has no reading is known only by the name that its lock gives. */
  private static TaskState task(long id, String name, @Nullable ThreadReading thread) {
    return new TaskState(
        id,
        thread == null ? name : thread.name(),
        Priorities.NORMAL,
        Priorities.NORMAL,
        false,
        Snapshot.NOTHING,
        false,
        0,
        thread == null ? List.of() : thread.stack());
  }
}
