package dev.sponsor.agent.diagnose;

import dev.sponsor.hazard.ProgramFrames;
import dev.sponsor.jdk.Blockers;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Kind;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.StampedLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes a snapshot of a JVM in which no hook has run. It patches nothing and takes no lock of the
 * program's. The threads go on meanwhile, so only what is stuck is sure to be consistent.
 */
final class PresentState {
  private record Holder(Thread thread, @Nullable String line) {}

  private final List<Sighting> threads = Sighting.ofAllThreads();
  private final Work work = new Work(threads);
  private final IdentityHashMap<Thread, Sighting> sightings = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Holder> monitors = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Set<Thread>> lockQueues = new IdentityHashMap<>();
  private final IdentityHashMap<Thread, Wanted> waits = new IdentityHashMap<>();
  private final Map<Wanted, Integer> waiterCounts = new HashMap<>();
  private final Map<Wanted, List<Thread>> suspects = new HashMap<>();

  // The nodes, each with its index. Describing one may add more.
  private final List<Thread> tasks = new ArrayList<>();
  private final IdentityHashMap<Thread, Integer> taskIndexes = new IdentityHashMap<>();
  private final List<Wanted> resources = new ArrayList<>();
  private final Map<Wanted, Integer> resourceIndexes = new HashMap<>();

  private PresentState() {}

  static Snapshot read() {
    return new PresentState().snapshot();
  }

  private Snapshot snapshot() {
    threads.forEach(this::note);
    findSuspects();
    List<ResourceState> described = new ArrayList<>();
    while (described.size() < resources.size()) {
      described.add(describe(resources.get(described.size())));
    }
    return new Snapshot(tasks.stream().map(this::describe).toList(), described);
  }

  private void note(Sighting seen) {
    sightings.put(seen.thread(), seen);
    for (MonitorView.Held held : seen.held()) {
      List<StackTraceElement> stack = seen.stack();
      boolean inFrame = held.frame() >= 0 && held.frame() < stack.size();
      String line = inFrame ? ProgramFrames.line(stack.subList(held.frame(), stack.size())) : null;
      monitors.put(held.monitor(), new Holder(seen.thread(), line));
    }
    Object blocker = seen.blocker();
    if (blocker != null && !seen.isIdleWorker()) {
      Wanted wanted = wantedBy(seen, blocker);
      waits.put(seen.thread(), wanted);
      waiterCounts.merge(wanted, 1, Integer::sum);
      indexOf(seen.thread());
      indexOf(wanted);
    }
  }

  private Wanted wantedBy(Sighting seen, Object blocker) {
    if (seen.activity() == Activity.ENTERING) {
      return new Wanted(Kind.MONITOR, blocker);
    } else if (seen.activity() == Activity.IN_WAIT) {
      boolean joins = blocker instanceof Thread && seen.isIn("java.lang.Thread", "join");
      return new Wanted(joins ? Kind.JOIN : Kind.NOTIFICATION, blocker);
    }
    Object lock = Inspection.lockOf(blocker);
    Object ending = work.endAwaitedOn(blocker);
    if (lock != null && queueOf(lock).contains(seen.thread())) {
      // It has been signalled, and now needs the condition's lock.
      return lock(lock);
    } else if (ending != null) {
      return new Wanted(Kind.JOIN, ending);
    } else if (Futures.isSignaller(blocker)) {
      return new Wanted(Kind.FUTURE, work.futureOf(blocker));
    } else if (blocker instanceof FutureTask || blocker instanceof ForkJoinTask) {
      return new Wanted(Kind.FUTURE, blocker);
    } else if (Synchronizers.isSemaphore(blocker)) {
      return new Wanted(Kind.PERMITS, blocker);
    } else if (blocker instanceof StampedLock
        || (blocker instanceof AbstractOwnableSynchronizer && !Synchronizers.isLatch(blocker))) {
      return lock(blocker);
    }
    return new Wanted(Kind.SIGNAL, Blockers.shared(blocker));
  }

  private static Wanted lock(Object sync) {
    boolean read = Synchronizers.isReadWrite(sync) && Synchronizers.owner(sync) == null;
    return new Wanted(read ? Kind.READ_LOCK : Kind.LOCK, sync);
  }

  private Set<Thread> queueOf(Object lock) {
    return lockQueues.computeIfAbsent(
        lock,
        _ -> {
          Set<Thread> queue = Work.identitySet();
          queue.addAll(Inspection.queuedFor(lock));
          return queue;
        });
  }

  private TaskState describe(Thread thread) {
    // The JDK does not list every virtual thread, so a holder may not have been seen yet.
    Sighting seen = sightings.computeIfAbsent(thread, _ -> Sighting.of(thread, new HashMap<>()));
    Wanted wanted = waits.get(thread);
    return new TaskState(
        thread.threadId(),
        thread.getName(),
        thread.getPriority(),
        thread.getPriority(),
        false,
        wanted == null ? Snapshot.NOTHING : indexOf(wanted),
        wanted != null && seen.timed(),
        0,
        seen.stack());
  }

  private ResourceState describe(Wanted wanted) {
    Object object = wanted.object();
    return switch (wanted.kind()) {
      case MONITOR -> monitor(wanted, monitors.get(object));
      case LOCK, READ_LOCK -> held(wanted);
      case FUTURE -> state(wanted, Need.ALL, producersOf(wanted), null);
      case JOIN -> state(wanted, Need.ALL, linksTo(endersOf(object), true), null);
      case POOL -> pool(wanted);
      default -> state(wanted, Need.UNKNOWN, List.of(), null);
    };
  }

  private ResourceState monitor(Wanted wanted, @Nullable Holder holder) {
    List<ResourceLink> links =
        holder == null
            ? List.of()
            : List.of(ResourceLink.task(indexOf(holder.thread()), true, holder.line()));
    return state(wanted, Need.ALL, links, null);
  }

  private ResourceState held(Wanted lock) {
    List<Thread> present = new ArrayList<>();
    Loss loss = null;
    for (Thread holder : holdersOf(lock)) {
      Sighting seen = sightings.get(holder);
      // A synchronizer of the program's own need not be released by the thread that it names.
      boolean certain =
          Synchronizers.isLock(lock.object()) || Synchronizers.isReadWrite(lock.object());
      if (!holder.isAlive() || (seen != null && seen.blocker() != null && seen.isIdleWorker())) {
        loss = new Loss(Fate.ENDED, certain, holder.getName(), null, null, 1);
      } else {
        present.add(holder);
      }
    }
    return state(lock, Need.ALL, linksTo(present, true), loss);
  }

  private List<Thread> holdersOf(Wanted wanted) {
    Object object = wanted.object();
    return switch (wanted.kind()) {
      case MONITOR -> Stream.ofNullable(monitors.get(object)).map(Holder::thread).toList();
      case LOCK -> Stream.ofNullable(Synchronizers.owner(object)).toList();
      case READ_LOCK ->
          Stream.concat(
                  threads.stream()
                      .map(Sighting::thread)
                      .filter(thread -> Inspection.reads(thread, object)),
                  Stream.ofNullable(Inspection.firstReader(object))
                      .filter(first -> !first.isAlive()))
              .toList();
      default -> List.of();
    };
  }

  private List<ResourceLink> producersOf(Wanted wanted) {
    Object future = wanted.object();
    Thread runner = work.runnerOf(future);
    Object pool = work.poolOf(future);
    if (runner != null) {
      return linksTo(List.of(runner), true);
    } else if (pool != null) {
      return List.of(ResourceLink.resource(indexOf(new Wanted(Kind.POOL, pool)), true, null));
    } else if (!work.sourcesOf(future).isEmpty()) {
      return work.sourcesOf(future).stream()
          .map(
              source -> ResourceLink.resource(indexOf(new Wanted(Kind.FUTURE, source)), true, null))
          .toList();
    }
    return future instanceof FutureTask
        ? List.of()
        : linksTo(suspects.getOrDefault(wanted, List.of()), false);
  }

  /**
   * Nothing shows which {@code CompletableFuture} a platform thread computes. One that needs a lock
   * from a waiter of this future is worth naming, as a guess.
   */
  private void findSuspects() {
    Map<Wanted, List<Thread>> holders = new HashMap<>();
    for (Sighting runner : work.unexplainedRunners) {
      Wanted needed = waits.get(runner.thread());
      if (needed != null) {
        holders.computeIfAbsent(needed, this::holdersOf).stream()
            .map(waits::get)
            .filter(Objects::nonNull)
            .distinct()
            .forEach(
                future ->
                    suspects.computeIfAbsent(future, _ -> new ArrayList<>()).add(runner.thread()));
      }
    }
  }

  private List<Thread> endersOf(Object group) {
    if (group instanceof Thread thread) {
      return List.of(thread);
    }
    return Pools.isEnding(group) ? work.workersOf(group) : List.of();
  }

  private ResourceState pool(Wanted wanted) {
    List<Thread> workers = work.workersOf(wanted.object());
    // A fork-join pool adds a worker for each one that waits, and another pool may yet grow.
    return wanted.object() instanceof ThreadPoolExecutor pool
        ? state(
            wanted, Need.ANY, linksTo(workers, workers.size() >= pool.getMaximumPoolSize()), null)
        : state(wanted, Need.UNKNOWN, linksTo(workers, false), null);
  }

  private ResourceState state(
      Wanted wanted, Need need, List<ResourceLink> links, @Nullable Loss loss) {
    int waiters = waiterCounts.getOrDefault(wanted, 0);
    boolean timed = wanted.kind() == Kind.FUTURE && work.hasTimeOut(wanted.object());
    return new ResourceState(wanted.kind(), wanted.name(), need, links, waiters, timed, loss);
  }

  private List<ResourceLink> linksTo(List<Thread> helpers, boolean certain) {
    return helpers.stream()
        .map(thread -> ResourceLink.task(indexOf(thread), certain, null))
        .toList();
  }

  private int indexOf(Thread thread) {
    return index(thread, tasks, taskIndexes);
  }

  private int indexOf(Wanted wanted) {
    return index(wanted, resources, resourceIndexes);
  }

  private static <T> int index(T node, List<T> nodes, Map<T, Integer> indexes) {
    return indexes.computeIfAbsent(
        node,
        _ -> {
          nodes.add(node);
          return nodes.size() - 1;
        });
  }
}
