package dev.sponsor.sync;

import org.jspecify.annotations.Nullable;

/** What a task waits for, where the object that it parks on does not say. */
final class Target {
  final Object key;
  final Adapter adapter;

  /** Whether the task counts as waiting even while it is not parked, because it may be polling. */
  final boolean continuous;

  /** The intent that this one hides. */
  final @Nullable Target outer;

  final long since;

  Target(Object key, Adapter adapter, boolean continuous, @Nullable Target outer, long since) {
    this.key = key;
    this.adapter = adapter;
    this.continuous = continuous;
    this.outer = outer;
    this.since = since;
  }

  /** A wait at a monitor. */
  Target(Object monitor, Adapter adapter, long since) {
    this(monitor, adapter, true, null, since);
  }

  /** Makes the current task's waits be for {@code key}, until {@link #leave}. */
  static void enter(ThreadTask task, Object key, Adapter adapter, boolean continuous) {
    Extras extras = task.extras();
    extras.intent = new Target(key, adapter, continuous, extras.intent, System.nanoTime());
    if (continuous) {
      Waits.list(task);
    }
  }

  /** Ends the innermost intent, if it is of that adapter, and returns it. */
  static @Nullable Target leave(ThreadTask task, Adapter adapter) {
    Target intent = task.intent();
    if (intent == null || intent.adapter != adapter) {
      return null;
    }
    task.extras().intent = intent.outer;
    Waits.targetChanged(task);
    return intent;
  }
}
