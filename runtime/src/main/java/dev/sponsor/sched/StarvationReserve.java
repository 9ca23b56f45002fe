package dev.sponsor.sched;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * The share of the CPU for starved priorities. It ends livelocks without hiding an inversion.
 *
 * <p>Credit builds up with time, and is spent in short grants, which go to the starved ranks in
 * turn. A task qualifies only after a long enough time off the CPU, which caps its own share.
 */
final class StarvationReserve {
  // Leaves room for the last polls, so that a grant stays within a millisecond.
  private static final long GRANT_NANOS = 900_000;

  // Reading the clock at every poll would use up most of a grant.
  private static final int POLLS_PER_CHECK = 32;

  /** One of a fixed number of grants: they must go on when the heap is full. */
  private static final class Grant {
    volatile @Nullable ScheduledTask task;
    volatile long begunAt;
    volatile boolean begun;
    volatile boolean overdue;
    int polls;
  }

  private static Grant[] grants = {};

  // Guarded by Scheduler.LOCK.
  private static double share;
  private static long credit;
  private static int lastRank;

  private StarvationReserve() {}

  static void configure(double shareOfCpu) {
    share = shareOfCpu;
    grants = new Grant[1 + (int) (share * Scheduler.CORES)];
    for (int i = 0; i < grants.length; i++) {
      grants[i] = new Grant();
    }
  }

  /** Earns credit and spends it. The caller holds the lock. Returns true if it made a grant. */
  static boolean tick(long elapsed, long now) {
    for (Grant grant : grants) {
      ScheduledTask task = grant.task;
      if (task == null) {
        continue;
      }
      long used = grant.begun ? now - grant.begunAt : 0;
      if (used >= ScheduledTask.SLICE_NANOS || task.effective() == Priorities.STAYED) {
        // It answers no poll, and must not keep the reserve from the others.
        end(task);
        task.askForAttention();
      } else if (used >= GRANT_NANOS) {
        grant.overdue = true;
        task.askForAttention();
      }
    }
    int starved = CoreAllocator.starvedRanks;
    int cores = Math.min(Scheduler.CORES, Scheduler.parallelism());
    if (starved == 0 || share == 0) {
      return false;
    }
    credit = Math.min(credit + (long) (elapsed * share * cores), (grants.length + 1) * GRANT_NANOS);
    boolean granted = false;
    for (int i = 0; i < Priorities.MAX && credit >= GRANT_NANOS; i++) {
      lastRank = lastRank % Priorities.MAX + 1;
      ScheduledTask task = (starved & (1 << lastRank)) == 0 ? null : longestStarved(lastRank);
      Grant free = find(null);
      if (task != null
          && free != null
          && !task.granted
          && (now - task.readySince) * share >= GRANT_NANOS) {
        grant(free, task);
        granted = true;
      }
    }
    return granted;
  }

  /** Starts the clock of a grant, as its task gets a core. */
  static void begin(ScheduledTask task) {
    Grant grant = find(task);
    if (grant != null && !grant.begun) {
      grant.begunAt = System.nanoTime();
      grant.begun = true;
    }
    task.askForAttention();
  }

  /** Called at every poll under a grant. True if it is not yet time to look at the clock. */
  static boolean continues(ScheduledTask task) {
    Grant grant = find(task);
    return grant != null && grant.begun && !grant.overdue && ++grant.polls % POLLS_PER_CHECK != 0;
  }

  /** Ends the current task's grant if it is used up. */
  static boolean endsNow(ScheduledTask task) {
    Grant grant = find(task);
    if (grant == null
        || grant.overdue
        || (grant.begun && System.nanoTime() - grant.begunAt >= GRANT_NANOS)) {
      end(task);
      return true;
    }
    task.attention = true;
    return false;
  }

  /** Ends a grant, and settles the difference between what was paid for and what was used. */
  @DontInline
  static void end(ScheduledTask task) {
    Pinning.enter();
    try {
      synchronized (Scheduler.LOCK) {
        Grant grant = find(task);
        if (grant != null) {
          // A task that blocks or is descheduled is not charged without limit.
          long used = grant.begun ? System.nanoTime() - grant.begunAt : 0;
          credit += GRANT_NANOS - Math.min(used, ScheduledTask.SLICE_NANOS);
          grant.task = null;
        }
        task.granted = false;
        Scheduler.READY.rerank(task);
      }
    } finally {
      Pinning.exit();
    }
  }

  private static void grant(Grant grant, ScheduledTask task) {
    grant.begun = false;
    grant.overdue = false;
    grant.task = task;
    credit -= GRANT_NANOS;
    Counter.RESERVE_GRANTS.increment();
    task.granted = true;
    Scheduler.READY.rerank(task);
    if (!task.isKeptOff()) {
      // A carrier took it just now, and may not have seen the grant.
      end(task);
    }
  }

  private static @Nullable ScheduledTask longestStarved(int rank) {
    ScheduledTask queued = Scheduler.READY.first(rank);
    ScheduledTask held = RunnablePlatformThreads.longestHeld(rank);
    if (queued == null || held == null) {
      return queued == null ? held : queued;
    }
    return queued.readySince - held.readySince < 0 ? queued : held;
  }

  private static @Nullable Grant find(@Nullable ScheduledTask task) {
    for (Grant grant : grants) {
      if (grant.task == task) {
        return grant;
      }
    }
    return null;
  }
}
