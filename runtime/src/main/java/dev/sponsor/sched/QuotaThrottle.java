package dev.sponsor.sched;

import dev.sponsor.model.Priorities;
import dev.sponsor.sched.host.CpuLimit;
import dev.sponsor.sched.host.CpuLimitWatcher;
import dev.sponsor.sched.policy.QuotaBudget;

/** Feeds the {@link QuotaBudget} with the container's limit and the process's CPU time. */
final class QuotaThrottle {
  private static final long LOOK_NANOS = 1_000_000_000;

  private static final CpuLimitWatcher WATCHER = new CpuLimitWatcher();

  // Guarded by SchedulerState.LOCK.
  private static final QuotaBudget BUDGET = new QuotaBudget();

  /** The rank below which no task may run, or 0. */
  private static volatile int throttledBelow;

  /** Whether tasks run that a limit could stop. */
  private static volatile boolean concerned;

  // Set once, before the ticker starts.
  private static boolean enabled;

  // The ticker's own.
  private static boolean watching;
  private static boolean wasConcerned;
  private static long lookAt = System.nanoTime();

  private QuotaThrottle() {}

  static void configure(boolean nativeCalls) {
    enabled = nativeCalls;
  }

  static int throttledBelow() {
    return throttledBelow;
  }

  /** Notes the ranks that want a core, and tells whether ticks must be quick. Under the lock. */
  static boolean noteWanting(int ranks, long now) {
    BUDGET.noteWanting(ranks, now);
    concerned = BUDGET.concerns(ranks);
    return concerned && WATCHER.limit() != null;
  }

  /** Charges what the process has used since the last tick. */
  static void tick(long now) {
    // An idle program is spared the reading: its low threads are not at work for two ticks.
    if (enabled && concerned && wasConcerned && now - lookAt >= 0) {
      lookAt = now + LOOK_NANOS;
      readLimit();
    }
    wasConcerned = concerned;
    CpuLimit limit = WATCHER.limit();
    if (concerned && limit != null) {
      long cpuTime = WATCHER.cpuTime();
      synchronized (SchedulerState.LOCK) {
        throttledBelow = BUDGET.charge(cpuTime, limit.quotaNanos(), limit.periodNanos(), now);
      }
    } else {
      throttledBelow = Priorities.STAYED;
    }
  }

  private static void readLimit() {
    try {
      if (watching) {
        WATCHER.wake();
      } else {
        WATCHER.start();
        watching = true;
      }
    } catch (OutOfMemoryError ignored) {
      // The system has no thread to give, and is asked again at the next look.
    }
  }
}
