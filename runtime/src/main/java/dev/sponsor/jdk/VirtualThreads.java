package dev.sponsor.jdk;

import static dev.sponsor.jdk.Fields.UNSAFE;

import dev.sponsor.jdk.Threads.Activity;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import jdk.internal.access.SharedSecrets;
import jdk.internal.vm.ContinuationSupport;
import jdk.internal.vm.ThreadContainers;
import org.jspecify.annotations.Nullable;

/** The private state machine of {@code java.lang.VirtualThread}. */
public final class VirtualThreads {
  private static final Class<?> TYPE = Fields.type("java.lang.VirtualThread");
  private static final long SCHEDULER = Fields.offset(TYPE, "scheduler");
  private static final long RUN = Fields.offset(TYPE, "runContinuation");
  private static final long STATE = Fields.offset(TYPE, "state");
  private static final long CARRIER = Fields.offset(TYPE, "carrierThread");
  private static final long PARK_PERMIT = Fields.offset(TYPE, "parkPermit");
  private static final long BLOCK_PERMIT = Fields.offset(TYPE, "blockPermit");
  private static final long NOTIFIED = Fields.offset(TYPE, "notified");

  private static final int NEW = Fields.constant(TYPE, "NEW");
  private static final int PARKED = Fields.constant(TYPE, "PARKED");
  private static final int TIMED_PARKED = Fields.constant(TYPE, "TIMED_PARKED");
  private static final int UNPARKED = Fields.constant(TYPE, "UNPARKED");
  private static final int YIELDED = Fields.constant(TYPE, "YIELDED");
  private static final int BLOCKING = Fields.constant(TYPE, "BLOCKING");
  private static final int BLOCKED = Fields.constant(TYPE, "BLOCKED");
  private static final int UNBLOCKED = Fields.constant(TYPE, "UNBLOCKED");
  private static final int WAITING = Fields.constant(TYPE, "WAITING");
  private static final int WAIT = Fields.constant(TYPE, "WAIT");
  private static final int TIMED_WAITING = Fields.constant(TYPE, "TIMED_WAITING");
  private static final int TIMED_WAIT = Fields.constant(TYPE, "TIMED_WAIT");
  private static final int TERMINATED = Fields.constant(TYPE, "TERMINATED");
  private static final int SUSPENDED = Fields.constant(TYPE, "SUSPENDED");

  private VirtualThreads() {}

  /** Tells whether this JVM can unmount a thread, and pin one. */
  public static boolean haveContinuations() {
    return ContinuationSupport.isSupported();
  }

  /** Tells whether the thread is one that a scheduler mounts on carriers. */
  public static boolean isContinuation(Thread thread) {
    return thread.getClass() == TYPE;
  }

  /**
   * Tells whether the JDK keeps alive the threads of no executor. Ask only once one has started.
   */
  public static boolean areAllTracked() {
    return ThreadContainers.trackAllThreads();
  }

  /** The JDK's own scheduler. */
  public static ForkJoinPool defaultScheduler() {
    return (ForkJoinPool) SharedSecrets.getJavaLangAccess().virtualThreadDefaultScheduler();
  }

  /** Tells whether threads wait for that scheduler, which reads its properties when first used. */
  public static boolean areQueuedInJdk() {
    ForkJoinPool jdks = UNSAFE.shouldBeInitialized(TYPE) ? null : defaultScheduler();
    return jdks != null && jdks.getQueuedSubmissionCount() + jdks.getQueuedTaskCount() > 0;
  }

  /** Where the thread is submitted whenever it can run. */
  public static Executor scheduler(Thread thread) {
    return (Executor) Fields.part(thread, SCHEDULER);
  }

  /** Replaces the scheduler of a thread that is still being constructed. */
  public static void setScheduler(Thread thread, Executor scheduler) {
    UNSAFE.putReference(thread, SCHEDULER, scheduler);
  }

  /** Mounts the thread and runs it until it unmounts. Does nothing if it is not runnable. */
  public static Runnable continuation(Thread thread) {
    return (Runnable) Fields.part(thread, RUN);
  }

  /** The platform thread that it is mounted on, if any. */
  public static @Nullable Thread carrier(Thread thread) {
    return (Thread) Fields.read(thread, CARRIER);
  }

  /** Tells whether the thread was woken to try for a monitor, and has not run yet. */
  public static boolean isUnblocked(Thread thread) {
    return (state(thread) & ~SUSPENDED) == UNBLOCKED;
  }

  /** Tells whether the thread is off its carrier to enter a monitor or to wait in one. */
  public static boolean isAtMonitor(Thread thread) {
    int state = state(thread) & ~SUSPENDED;
    return state == BLOCKED
        || state == BLOCKING
        || state == WAIT
        || state == WAITING
        || state == TIMED_WAIT
        || state == TIMED_WAITING;
  }

  /**
   * Lets a thread that is blocked on a monitor try again, as the JVM does for the successor that it
   * chooses. If the monitor is taken, the thread blocks again. The caller must submit it.
   */
  public static boolean unblock(Thread thread) {
    return UNSAFE.compareAndSetInt(thread, STATE, BLOCKED, UNBLOCKED);
  }

  static Activity activity(Thread thread) {
    int state = state(thread) & ~SUSPENDED;
    if (state == NEW || state == TERMINATED) {
      return Activity.NOT_ALIVE;
    } else if (state == PARKED || state == TIMED_PARKED) {
      return Activity.PARKED;
    } else if (state == BLOCKED) {
      return Activity.ENTERING;
    } else if (state == WAIT || state == TIMED_WAIT) {
      return Activity.IN_WAIT;
    }
    Thread carrier = carrier(thread);
    return carrier == null ? Activity.RUNNABLE : Threads.activity(carrier);
  }

  /**
   * Keeps an unmounted thread from mounting, with the mark that the JDK uses while it takes a stack
   * trace. Returns false if the thread is mounted, has no stack, or is changing state.
   */
  static boolean freeze(Thread thread) {
    int state = state(thread);
    boolean unmounted =
        state == PARKED
            || state == TIMED_PARKED
            || state == BLOCKED
            || state == WAIT
            || state == TIMED_WAIT
            || isReady(state);
    return unmounted && UNSAFE.compareAndSetInt(thread, STATE, state, state | SUSPENDED);
  }

  /** Undoes {@link #freeze}, and delivers any wake-up that came meanwhile. */
  static void thaw(Thread thread) {
    int state = state(thread) & ~SUSPENDED;
    UNSAFE.putIntVolatile(thread, STATE, state);
    if (isReady(state) || missedWakeUp(thread, state)) {
      scheduler(thread).execute(continuation(thread));
    }
  }

  private static boolean missedWakeUp(Thread thread, int state) {
    if (state == PARKED || state == TIMED_PARKED) {
      return flag(thread, PARK_PERMIT) && UNSAFE.compareAndSetInt(thread, STATE, state, UNPARKED);
    }
    boolean woken =
        state == BLOCKED
            ? flag(thread, BLOCK_PERMIT)
            : flag(thread, NOTIFIED) || thread.isInterrupted();
    return woken && UNSAFE.compareAndSetInt(thread, STATE, state, UNBLOCKED);
  }

  private static boolean isReady(int state) {
    return state == UNPARKED || state == UNBLOCKED || state == YIELDED;
  }

  private static boolean flag(Thread thread, long offset) {
    return UNSAFE.getBooleanVolatile(thread, offset);
  }

  private static int state(Thread thread) {
    return UNSAFE.getIntVolatile(thread, STATE);
  }
}
