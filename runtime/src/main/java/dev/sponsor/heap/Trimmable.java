package dev.sponsor.heap;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * A collection whose entries go stale with no event to say so. While it is large, {@link Reclaimer}
 * trims it now and then, so that it shrinks even if nobody uses it again.
 */
public abstract class Trimmable {
  /** What a collection of this size may keep is not worth a thread's waking. */
  protected static final int SMALL = 64;

  // 0 or 1. An AtomicBoolean would load classes on first use, to link its VarHandle.
  private final AtomicInteger watched = new AtomicInteger();

  /** The message that brings a collection to the reclaimer, through the queue that it waits on. */
  private static final class TrimRequest extends ReclaimedReference<Object> {
    private final Trimmable collection;

    TrimRequest(Trimmable collection) {
      super(null);
      this.collection = collection;
    }

    @Override
    protected void reclaim() {
      Reclaimer.watch(collection);
    }
  }

  /** A collection that is small so far. */
  protected Trimmable() {}

  /** Called after an entry has been added. The caller is pinned, or a platform thread. */
  protected final void grewTo(int size) {
    if (size > SMALL && watched.get() == 0) {
      TrimRequest request = new TrimRequest(this);
      if (watched.compareAndSet(0, 1)) {
        request.enqueue();
      }
    }
  }

  /**
   * Drops the stale entries and the spare room. Runs on the reclaimer's thread, with no lock held.
   *
   * @return how many entries are left
   */
  protected abstract int trim();

  /** Trims it, and tells whether the reclaimer must come again. */
  final boolean trimOnce() {
    // Cleared first, so that growth during the trim sends a request of its own.
    watched.set(0);
    return trim() > SMALL && watched.compareAndSet(0, 1);
  }
}
