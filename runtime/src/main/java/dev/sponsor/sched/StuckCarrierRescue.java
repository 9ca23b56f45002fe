package dev.sponsor.sched;

import static dev.sponsor.sched.SchedulerState.LOCK;
import static dev.sponsor.sched.SchedulerState.READY;

import dev.sponsor.model.Priorities;

/**
 * Exceeds the limits on carriers when all of them are stuck, for a task that a plain JVM would have
 * kept running or run first. Whatever the carriers are stuck on may need it. Only the ticker uses
 * it.
 */
final class StuckCarrierRescue {
  private static final long FULL_POOL_NANOS = 20_000_000;

  // With room in the pool, the carriers are computing without polls, and may well just finish.
  private static final long HOGGED_POOL_NANOS = 500_000_000;

  private long stuckFor;

  void tick(long elapsed, long now) {
    Carrier[] carriers = Carriers.all;
    boolean stuck = READY.bestRank() > Priorities.STAYED;
    int mounted = 0;
    long latest = 0;
    for (Carrier carrier : carriers) {
      ScheduledTask task = carrier.current;
      if (task != null) {
        stuck &= carrier.isBlocked() || carrier.ignoredFor(now) >= FULL_POOL_NANOS;
        latest = mounted++ == 0 || task.readySince - latest > 0 ? task.readySince : latest;
      }
    }
    stuckFor = stuck && mounted > 0 ? stuckFor + elapsed : 0;
    if (stuckFor < (mounted >= Carriers.capacity(now) ? FULL_POOL_NANOS : HOGGED_POOL_NANOS)) {
      return;
    }
    stuckFor = 0;
    ScheduledTask task = READY.takeWronged(latest);
    if (task != null && !startFor(task)) {
      Dispatcher.submit(task);
    }
  }

  private static boolean startFor(ScheduledTask task) {
    synchronized (LOCK) {
      return Carriers.start(task);
    }
  }
}
