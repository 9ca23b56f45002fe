package dev.sponsor.heap;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/** A weak reference that is told when its object has been collected. */
public abstract class ReclaimedReference<T> extends WeakReference<T> {
  static final ReferenceQueue<Object> QUEUE = new ReferenceQueue<>();

  /** Refers to the object. Whoever makes it must keep it reachable. */
  protected ReclaimedReference(@Nullable T object) {
    super(object, QUEUE);
  }

  /** The same, but it is told only if {@code told}. */
  protected ReclaimedReference(T object, boolean told) {
    super(object, told ? QUEUE : null);
  }

  /**
   * Removes what was kept for the object. Runs on {@link Reclaimer}'s thread, with no lock held.
   */
  protected abstract void reclaim();
}
