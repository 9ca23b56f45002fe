package dev.sponsor.jdk;

import static dev.sponsor.jdk.JdkRelease.RUNNING;

import jdk.internal.vm.annotation.DontInline;

/**
 * Brackets every use of one of the agent's own monitors.
 *
 * <p>A virtual thread is pinned meanwhile. If it could unmount while it waited, the JVM might
 * choose it as the monitor's next owner while every carrier was blocked on that same monitor.
 */
public final class Pinning {
  // Never true, but the JIT cannot know.
  private static volatile boolean unlikely;

  /** An object to synchronize on, whose class shows that the monitor is the agent's. */
  public static final class Monitor {}

  private Pinning() {}

  /**
   * Enters a section that makes calls. If the stack is nearly full, it overflows here, before
   * anything is half changed.
   */
  public static void enter() {
    requireStack();
    RUNNING.pin();
  }

  /**
   * Overflows now if the stack has too little room for a critical section.
   *
   * <p>The agent gives this method a huge frame when it starts. Compiled code has no such frame,
   * but touches as much stack, as long as it has a point where it could fall back to the
   * interpreter.
   */
  @DontInline
  public static void requireStack() {
    if (unlikely) {
      Thread.yield();
    }
  }

  /** Enters a section that is whole at each of its calls. */
  public static void enterShallow() {
    RUNNING.pin();
  }

  /** Leaves a section. */
  public static void exit() {
    RUNNING.unpin();
  }
}
