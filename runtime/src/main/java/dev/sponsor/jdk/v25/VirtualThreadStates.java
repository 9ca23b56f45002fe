package dev.sponsor.jdk.v25;

import static dev.sponsor.jdk.Fields.UNSAFE;

import dev.sponsor.jdk.Fields;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;

/** The private state machine of {@code java.lang.VirtualThread}. */
final class VirtualThreadStates {
  static final Class<?> TYPE = Fields.type("java.lang.VirtualThread");

  private static final long STATE = Fields.offset(TYPE, "state", int.class);
  private static final long PARK_PERMIT = Fields.offset(TYPE, "parkPermit", boolean.class);
  private static final long BLOCK_PERMIT = Fields.offset(TYPE, "blockPermit", boolean.class);
  private static final long NOTIFIED = Fields.offset(TYPE, "notified", boolean.class);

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

  private VirtualThreadStates() {}

  static boolean isUnblocked(Thread thread) {
    return (state(thread) & ~SUSPENDED) == UNBLOCKED;
  }

  static boolean isAtMonitor(Thread thread) {
    int state = state(thread) & ~SUSPENDED;
    return state == BLOCKED
        || state == BLOCKING
        || state == WAIT
        || state == WAITING
        || state == TIMED_WAIT
        || state == TIMED_WAITING;
  }

  static boolean unblock(Thread thread) {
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
    Thread carrier = VirtualThreads.carrier(thread);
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
      VirtualThreads.scheduler(thread).execute(VirtualThreads.continuation(thread));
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
