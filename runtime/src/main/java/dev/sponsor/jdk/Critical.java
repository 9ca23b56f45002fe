package dev.sponsor.jdk;

import jdk.internal.vm.Continuation;

/**
 * Brackets every use of one of the agent's own monitors.
 *
 * <p>A virtual thread is pinned meanwhile. If it could unmount while it waited, the JVM might
 * choose it as the monitor's next owner while every carrier was blocked on that same monitor.
 */
public final class Critical {
  // About 4 KB once compiled: twice what the deepest critical section needs when interpreted.
  private static final int PROBE_DEPTH = 40;

  // Written so that the JIT cannot drop the probe. Never true in practice.
  private static boolean unlikely;

  private Critical() {}

  /**
   * Enters a section that makes calls. If the stack is nearly full, it overflows here, before
   * anything is half changed.
   */
  public static void enter() {
    requireStack();
    Continuation.pin();
  }

  /** Overflows now if the stack has too little room for a critical section. */
  public static void requireStack() {
    if (probe(PROBE_DEPTH, 1, 2, 3, 4, 5, 6, 7, 8) == 0) {
      unlikely = !unlikely;
    }
  }

  /** Enters a section that is whole at each of its calls. */
  public static void enterShallow() {
    Continuation.pin();
  }

  /** Leaves a section. */
  public static void exit() {
    Continuation.unpin();
  }

  // Every argument is needed after the call, so each frame has to keep them all.
  private static long probe(
      int depth, long a, long b, long c, long d, long e, long f, long g, long h) {
    if (depth == 0) {
      return a;
    }
    long below = probe(depth - 1, b, c, d, e, f, g, h, a + depth);
    return (((((((below | a) + b) | c) + d) | e) + f) | g) + h;
  }
}
