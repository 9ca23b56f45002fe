package dev.sponsor.jdk;

import static dev.sponsor.jdk.JdkRelease.RUNNING;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import org.jspecify.annotations.Nullable;

/** Where virtual threads are scheduled and mounted, and what they wait for. */
public final class VirtualThreads {
  private static final Class<?> TYPE = RUNNING.continuationType();

  private VirtualThreads() {}

  /** Tells whether the thread is one that a scheduler mounts on carriers. */
  public static boolean isContinuation(Thread thread) {
    return thread.getClass() == TYPE;
  }

  /**
   * Tells whether the JDK keeps alive the threads of no executor. Ask only once one has started.
   */
  public static boolean areAllTracked() {
    return RUNNING.areAllTracked();
  }

  /** The JDK's own scheduler. */
  public static ForkJoinPool defaultScheduler() {
    return RUNNING.defaultScheduler();
  }

  /** Tells whether threads wait for that scheduler, which reads its properties when first used. */
  public static boolean areQueuedInJdk() {
    return RUNNING.areQueuedInJdk();
  }

  /** Where the thread is submitted whenever it can run. */
  public static Executor scheduler(Thread thread) {
    return RUNNING.scheduler(thread);
  }

  /** Replaces the scheduler of a thread that is still being constructed. */
  public static void setScheduler(Thread thread, Executor scheduler) {
    RUNNING.setScheduler(thread, scheduler);
  }

  /** Mounts the thread and runs it until it unmounts. Does nothing if it is not runnable. */
  public static Runnable continuation(Thread thread) {
    return RUNNING.continuation(thread);
  }

  /** The platform thread that it is mounted on, if any. */
  public static @Nullable Thread carrier(Thread thread) {
    return RUNNING.carrier(thread);
  }

  /**
   * The frames of a thread that is mounted, and else none. For one that is stuck on its way to or
   * from a carrier, {@code getStackTrace} would spin for ever.
   */
  public static StackTraceElement[] stackIfMounted(Thread thread) {
    Thread carrier = isContinuation(thread) ? carrier(thread) : null;
    return carrier != null && RUNNING.mountedOn(carrier) == thread
        ? thread.getStackTrace()
        : new StackTraceElement[0];
  }

  /** Tells whether the thread was woken to try for a monitor, and has not run yet. */
  public static boolean isUnblocked(Thread thread) {
    return RUNNING.isUnblocked(thread);
  }

  /** Tells whether the thread is off its carrier to enter a monitor or to wait in one. */
  public static boolean isAtMonitor(Thread thread) {
    return RUNNING.isAtMonitor(thread);
  }

  /**
   * Lets a thread that is blocked on a monitor try again, as the JVM does for the successor that it
   * chooses. If the monitor is taken, the thread blocks again. The caller must submit it.
   */
  public static boolean unblock(Thread thread) {
    return RUNNING.unblock(thread);
  }

  /** The mounted threads, whichever scheduler put them there. It looks at every platform thread. */
  public static List<Thread> mounted() {
    List<Thread> mounted = new ArrayList<>();
    for (Thread carrier : Threads.platformThreads()) {
      Thread thread = RUNNING.mountedOn(carrier);
      if (thread != null) {
        mounted.add(thread);
      }
    }
    return mounted;
  }
}
