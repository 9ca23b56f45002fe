package dev.sponsor.jdk;

/** Where a failure in the agent ends, so that it never reaches the program. */
public final class Faults {
  // Each allocation that fails costs a full collection.
  private static final long HEAP_REST_NANOS = 500_000_000;

  // It must be loaded before the heap is full.
  @SuppressWarnings("removal") // JDK 17 still throws it.
  private static final Class<? extends Error> STOPPED = ThreadDeath.class;

  private static volatile boolean reported;
  private static volatile boolean heapWasFull;
  private static volatile long heapFullAt;

  private Faults() {}

  /** Tells whether the heap was full a moment ago, so that chores which allocate should wait. */
  public static boolean isHeapFull() {
    return heapWasFull && System.nanoTime() - heapFullAt < HEAP_REST_NANOS;
  }

  /**
   * Prints the first failure. A full stack or heap is the program's own affair, and is not one. Nor
   * is {@code Thread.stop}, whose error goes on to the program.
   */
  public static void report(Throwable failure) {
    if (STOPPED.isInstance(failure) && !(Thread.currentThread() instanceof OwnThread)) {
      throw STOPPED.cast(failure);
    }
    if (failure instanceof OutOfMemoryError) {
      heapFullAt = System.nanoTime();
      heapWasFull = true;
    }
    if (reported || failure instanceof StackOverflowError || failure instanceof OutOfMemoryError) {
      return;
    }
    reported = true;
    try {
      if (failure instanceof SecurityException) {
        StandardError.print(
            "warning: a security manager refuses what Sponsor needs, so priorities and reports may"
                + " be incomplete: "
                + failure);
        return;
      }
      StackTraceElement[] stack = failure.getStackTrace();
      String[] frames = new String[Math.min(stack.length, 12)];
      for (int i = 0; i < frames.length; i++) {
        frames[i] = "at " + stack[i];
      }
      StandardError.print(
          "internal error; the program goes on, but priorities may be off: " + failure, frames);
    } catch (Throwable e) {
      // The stack or the heap is full, or a tool forbids this thread to write.
      reported = false;
    }
  }
}
