package dev.sponsor.sched.placement;

import dev.sponsor.jdk.linux.KernelSlices;
import org.jspecify.annotations.Nullable;

/**
 * The time slice that Linux gives one platform thread. Only that thread changes it.
 *
 * <p>Of two threads on a core, Linux first runs the one whose slice would end sooner. It also
 * charges a thread that yields for the rest of its slice, and credits that to the others. So a long
 * slice works like a nice value that wears off by itself. With equal slices, an urgent thread often
 * waits a millisecond or two before it can stop anybody.
 *
 * <p>The debt outlasts the slice, so workers and holders of locks get none: with one, a sponsored
 * holder was up to 28 ms late. A short slice for the urgent thread gains little.
 */
public final class KernelSlice {
  // This is also the most by which a thread can be late for urgent work that it then gets.
  private static final long LONG_NANOS = 30_000_000;

  /** Null until it is linked, and where slices cannot be changed. */
  private static volatile @Nullable KernelSlices slices;

  private volatile boolean isLong;
  private boolean refused;

  /** The usual slice. */
  public KernelSlice() {}

  /** Called on a thread that may block. */
  static void link() {
    slices = KernelSlices.link();
  }

  /** Tells whether it is long. */
  public boolean isLong() {
    return isLong;
  }

  /** Makes the thread give way to any other. */
  public void lengthen() {
    KernelSlices linked = slices;
    if (!isLong && !refused && linked != null) {
      // If the stack overflows in the call, the slice must still be restored.
      isLong = true;
      refused = !linked.lengthen(LONG_NANOS);
      isLong = !refused;
    }
  }

  /** Gives the thread the usual slice for good. */
  public void forgo() {
    restore();
    refused = true;
  }

  /** Gives the thread the usual slice back. Whatever it starts would inherit a long one. */
  public void restore() {
    KernelSlices linked = isLong ? slices : null;
    if (linked != null) {
      linked.restore(LONG_NANOS);
      isLong = false;
    }
  }
}
