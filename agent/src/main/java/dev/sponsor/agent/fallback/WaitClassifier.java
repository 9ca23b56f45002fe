package dev.sponsor.agent.fallback;

import static dev.sponsor.agent.fallback.ThreadReading.NOBODY;

import dev.sponsor.agent.fallback.ThreadReading.Blocker;
import dev.sponsor.agent.inspect.JobFrames;
import dev.sponsor.dump.DumpedResource;
import dev.sponsor.kinds.locks.LockWording;
import dev.sponsor.kinds.monitors.MonitorWording;
import dev.sponsor.kinds.pools.PoolWording;
import dev.sponsor.kinds.signals.SignalWording;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.ResourceType;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Tells what each thread of a dump waits for. */
final class WaitClassifier {
  /**
   * What threads wait for. Two objects may share an identity hash, so the owner is part of it.
   *
   * @param type what sort of thing it is
   * @param name what a message calls it
   * @param owner the id of the thread that can end the wait, or {@link ThreadReading#NOBODY}
   */
  record Awaited(ResourceType type, String name, long owner) {}

  private static final Awaited NETWORK = unnamed("a network peer");
  private static final Awaited NATIVE_CALL = unnamed("the return of a native call");
  private static final Awaited UNPARK = unnamed("a call of LockSupport.unpark");
  private static final Awaited INSIDE_JVM =
      unnamed("something inside the JVM, such as a class's initialisation");

  private final Set<Long> still;
  private final Map<Integer, List<ThreadReading>> byIdentity;

  WaitClassifier(JvmDump dump, Set<Long> still) {
    this.still = still;
    byIdentity =
        dump.later().values().stream().collect(Collectors.groupingBy(ThreadReading::identity));
  }

  /** Null if it runs, sleeps or is idle. */
  @Nullable Awaited of(ThreadReading thread) {
    if (thread.isCarrier()) {
      return null;
    }
    Blocker blocker = thread.blocker();
    Awaited awaited = blocker == null ? withoutBlocker(thread) : at(blocker, thread);
    if (awaited == null || awaited.owner() != NOBODY || awaited.type() == MonitorWording.MONITOR) {
      return awaited;
    }
    // The JDK's own threads, such as its timers and cleaners, are waiting for work too.
    boolean idle =
        thread.isIdleWorker()
            || ApplicationCode.firstOutsideJdk(thread.stack()) == ApplicationCode.NONE;
    return idle ? null : awaited;
  }

  private Awaited at(Blocker blocker, ThreadReading thread) {
    String name = DumpedResource.nameOf(blocker.type(), blocker.identity());
    if (thread.state() == Thread.State.BLOCKED) {
      return new Awaited(MonitorWording.MONITOR, name, blocker.owner());
    } else if (!thread.isInObjectWait()) {
      ResourceType type = blocker.owner() == NOBODY ? SignalWording.SIGNAL : LockWording.LOCK;
      return new Awaited(type, name, blocker.owner());
    }
    List<ThreadReading> joined = byIdentity.getOrDefault(blocker.identity(), List.of());
    if (joined.size() == 1 && thread.isIn("java.lang.Thread", "join")) {
      return endOf(joined.get(0), thread);
    }
    // Whoever is in the monitor just now need not be the one who notifies.
    return new Awaited(MonitorWording.NOTIFICATION, name, NOBODY);
  }

  private static Awaited endOf(ThreadReading joined, ThreadReading waiter) {
    // That is one way for main to await the shutdown.
    boolean intended = joined.id() == waiter.id() && waiter.name().equals("main");
    String name = "the end of \"" + joined.name() + "\" #" + joined.id();
    return new Awaited(PoolWording.JOIN, name, intended ? NOBODY : joined.id());
  }

  private @Nullable Awaited withoutBlocker(ThreadReading thread) {
    List<StackTraceElement> stack = thread.stack();
    if (thread.state() == Thread.State.WAITING) {
      return UNPARK;
    } else if (thread.state() != Thread.State.RUNNABLE
        || !still.contains(thread.id())
        || JobFrames.selects(stack)
        || JobFrames.accepts(stack)) {
      return null;
    } else if (!thread.isInNative()) {
      return INSIDE_JVM;
    }
    boolean atSocket =
        stack.stream()
            .takeWhile(ApplicationCode::isPlumbing)
            .anyMatch(frame -> frame.getClassName().contains("Socket"));
    return atSocket ? NETWORK : NATIVE_CALL;
  }

  private static Awaited unnamed(String description) {
    return new Awaited(ResourceType.PLAIN, description, NOBODY);
  }
}
