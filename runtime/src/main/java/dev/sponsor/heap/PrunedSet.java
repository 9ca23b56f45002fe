package dev.sponsor.heap;

import java.util.Iterator;
import java.util.List;

/** A {@link TrimmedSet} whose elements go stale, and are then dropped sooner or later. */
public abstract class PrunedSet<T> extends TrimmedSet<T> {
  // The guard may be the model's lock, for which nobody can wait long.
  private static final int JUDGED_PER_LOCK = 256;

  private int pruneAt;

  /** An empty set that is guarded by that object's monitor. */
  protected PrunedSet(Object guard) {
    super(guard);
  }

  /** Tells whether the element is of no more use. The caller holds the guard. */
  protected abstract boolean isStale(T element);

  @Override
  public final boolean add(T element) {
    if (size() >= pruneAt) {
      prune();
    }
    return super.add(element);
  }

  /** Drops the stale elements now. */
  public final void prune() {
    for (Iterator<T> each = iterator(); each.hasNext(); ) {
      if (isStale(each.next())) {
        each.remove();
      }
    }
    pruneAt = 2 * size() + 8;
  }

  @Override
  protected final int trim() {
    List<T> all;
    synchronized (guard) {
      all = copy();
    }
    for (int from = 0; from < all.size(); from += JUDGED_PER_LOCK) {
      synchronized (guard) {
        for (T element : all.subList(from, Math.min(from + JUDGED_PER_LOCK, all.size()))) {
          if (isStale(element)) {
            remove(keyOf(element));
          }
        }
      }
    }
    return super.trim();
  }
}
