package dev.sponsor.tasks;

import org.jspecify.annotations.Nullable;

/** What a task waits for, where the object that it parks on does not say. */
public final class WaitTarget {
  public final Object key;
  public final WaitKind kind;

  /** Whether the task counts as waiting even while it is not parked, because it may be polling. */
  public final boolean continuous;

  /** The intent that this one hides. */
  public final @Nullable WaitTarget outer;

  public final long since;

  /** The line of the call that waits, for a kind that keeps it. */
  public int site;

  /** A wait that began at that time. */
  public WaitTarget(
      Object key, WaitKind kind, boolean continuous, @Nullable WaitTarget outer, long since) {
    this.key = key;
    this.kind = kind;
    this.continuous = continuous;
    this.outer = outer;
    this.since = since;
  }

  /** A wait that was seen from outside its thread. */
  public WaitTarget(Object key, WaitKind kind, long since) {
    this(key, kind, true, null, since);
  }

  /** Tells whether it is not just one overload's call of another, on the same object. */
  public boolean isOutermost() {
    return outer == null || outer.key != key;
  }
}
