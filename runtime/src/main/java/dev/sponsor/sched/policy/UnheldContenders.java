package dev.sponsor.sched.policy;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The platform threads that want a core and are not held, in no order.
 *
 * <p>Any thread may read it while it changes. A reader that goes from the end to the start sees all
 * that stay in it meanwhile, because threads move only towards the start.
 */
public final class UnheldContenders {
  private static final int SMALLEST = 16;

  private volatile @Nullable Contender[] threads = new Contender[SMALLEST];
  private volatile int size;

  UnheldContenders() {}

  /** How many there are. */
  public int size() {
    return size;
  }

  /** The one at an index below a size that has been read, or null if that place is empty now. */
  public @Nullable Contender get(int index) {
    return threads[index];
  }

  /** Makes room for that many, so that {@link #add} cannot fail with a full heap. */
  void reserve(int count) {
    if (count > threads.length) {
      threads = Arrays.copyOf(threads, 2 * count);
    }
  }

  void add(Contender thread) {
    thread.index = size;
    threads[thread.index] = thread;
    size = thread.index + 1;
  }

  void remove(Contender thread) {
    int end = size - 1;
    Contender moved = threads[end];
    if (moved != null) {
      moved.index = thread.index;
      threads[moved.index] = moved;
    }
    size = end;
    threads[end] = null;
  }
}
