package dev.sponsor.sched;

import dev.sponsor.model.Priorities;
import dev.sponsor.sched.host.CpuLimit;
import dev.sponsor.sched.host.CpuLimitWatcher;
import dev.sponsor.sched.policy.QuotaBudget;

/** Feeds the {@link QuotaBudget} with the container's limit and the process's CPU time. */
final class QuotaThrottle {
  private static final CpuLimitWatcher WATCHER = new CpuLimitWatcher();

  // Guarded by SchedulerState.LOCK.
  private static final QuotaBudget BUDGET = new QuotaBudget();

  /** The rank below which no task may run, or 0. */
  private static volatile int throttledBelow;

  /** Whether tasks run that a limit could stop. */
  private static volatile boolean concerned;

  // The ticker's own.
  private static boolean watching;
  private static long retryAt = System.nanoTime();

  private QuotaThrottle() {}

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
    CpuLimit limit = WATCHER.limit();
    if (concerned && limit != null) {
      long cpuTime = WATCHER.cpuTime();
      synchronized (SchedulerState.LOCK) {
        throttledBelow = BUDGET.charge(cpuTime, limit.quotaNanos(), limit.periodNanos(), now);
      }
      return;
    }
    throttledBelow = Priorities.STAYED;
    if (concerned && !watching && now - retryAt >= 0) {
      try {
        WATCHER.start();
        watching = true;
      } catch (OutOfMemoryError noThreadToGive) {
        retryAt = now + TickRate.ASLEEP;
      }
    }
  }
}
