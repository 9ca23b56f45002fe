package dev.sponsor.kinds.monitors;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.waits.ModelLock;
import org.jspecify.annotations.Nullable;

/** The contended monitors that running threads check at their polls: the most urgent few. */
public final class WatchedMonitors implements ModelLock {
  static final int WATCHED = 32;

  /** Written under the model's lock. Reads without it are harmless races. */
  static final @Nullable ContendedMonitor[] WATCH = new ContendedMonitor[WATCHED];

  static volatile int watched;

  private WatchedMonitors() {}

  /** Tells whether some task is known to wait for a monitor. */
  public static boolean areContended() {
    return watched > 0;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  @GuardedBy("MODEL_LOCK")
  static void watch(ContendedMonitor resource) {
    int weakest = 0;
    for (int i = 0; i < WATCHED; i++) {
      if (WATCH[i] == resource) {
        return;
      }
      weakest = topOf(WATCH[i]) < topOf(WATCH[weakest]) ? i : weakest;
    }
    if (topOf(WATCH[weakest]) <= resource.top()) {
      watched = watched + (WATCH[weakest] == null ? 1 : 0);
      WATCH[weakest] = resource;
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  @GuardedBy("MODEL_LOCK")
  static void forget(ContendedMonitor resource) {
    for (int i = 0; i < WATCHED; i++) {
      if (WATCH[i] == resource) {
        WATCH[i] = null;
        watched = watched - 1;
      }
    }
  }

  static boolean isWatchedAbove(int priority) {
    for (int i = 0; watched > 0 && i < WATCHED; i++) {
      if (topOf(WATCH[i]) > priority) {
        return true;
      }
    }
    return false;
  }

  private static int topOf(@Nullable ContendedMonitor resource) {
    return resource == null ? -1 : resource.top();
  }
}
