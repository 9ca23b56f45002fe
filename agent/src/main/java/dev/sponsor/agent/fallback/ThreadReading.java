package dev.sponsor.agent.fallback;

import dev.sponsor.model.IdleFrames;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One platform thread at one moment.
 *
 * @param id its id
 * @param name its name
 * @param identity the identity hash of its object; 0 if that is not known
 * @param state its state
 * @param waits how many waits it has begun
 * @param cpuNanos its CPU time, if it is runnable and that is known; else negative
 * @param blocker the monitor that it is at, or the object that it is parked on
 * @param stack its frames, the innermost first
 */
record ThreadReading(
    long id,
    String name,
    int identity,
    Thread.State state,
    long waits,
    long cpuNanos,
    @Nullable Blocker blocker,
    List<StackTraceElement> stack) {
  /** In place of a thread's id. */
  static final long NOBODY = -1;

  /**
   * An object that a thread waits at.
   *
   * @param type the name of its class
   * @param identity its identity hash
   * @param owner the id of the thread that has its monitor or owns it, or {@link #NOBODY}
   * @param ownerName that thread's name
   */
  record Blocker(String type, int identity, long owner, String ownerName) {}

  /** The owner of its blocker. */
  long owner() {
    return blocker == null ? NOBODY : blocker.owner();
  }

  /** Tells whether it has been in one wait, or off the CPU, ever since that reading. */
  boolean hasStoodSince(ThreadReading earlier) {
    return state == earlier.state
        && waits == earlier.waits
        && cpuNanos == earlier.cpuNanos
        && (state != Thread.State.RUNNABLE || cpuNanos >= 0 || isInNative())
        && Objects.equals(blockerIdentity(), earlier.blockerIdentity())
        && stack.equals(earlier.stack);
  }

  /** Tells whether it is in native code, where the JVM calls it runnable even if it is blocked. */
  boolean isInNative() {
    return state == Thread.State.RUNNABLE && !stack.isEmpty() && stack.get(0).isNativeMethod();
  }

  /** Tells whether it is a pool's worker that waits for its next job. */
  boolean isIdleWorker() {
    return (state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING)
        && IdleFrames.showIdleWorker(stack.toArray(StackTraceElement[]::new));
  }

  /** Tells whether it carries a virtual thread, so that its state and stack are not what runs. */
  boolean isCarrier() {
    return !stack.isEmpty() && stack.get(0).getClassName().equals("jdk.internal.vm.Continuation");
  }

  /** Tells whether it is in {@code Object.wait}, whose native part has had several names. */
  boolean isInObjectWait() {
    return isIn("java.lang.Object", "wait");
  }

  boolean isIn(String type, String method) {
    return stack.stream()
        .anyMatch(
            frame -> frame.getMethodName().equals(method) && frame.getClassName().equals(type));
  }

  private @Nullable Integer blockerIdentity() {
    return blocker == null ? null : blocker.identity();
  }
}
