package dev.sponsor.sched;

import dev.sponsor.jdk.Critical;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The share of the CPU for starved priorities. It ends livelocks without hiding an inversion.
 *
 * <p>Credit builds up with time, and is spent in short grants, which go to the starved ranks in
 * turn. A task qualifies only after a long enough time off the CPU, which caps its own share.
 */
final class Reserve {
  // Leaves room for the last polls, so that a grant stays within a millisecond.
  private static final long GRANT_NANOS = 900_000;

  // Reading the clock at every poll would use up most of a grant.
  private static final int POLLS_PER_CHECK = 32;

  private static final class Grant {
    final ScheduledTask task;
    volatile long begunAt;
    volatile boolean begun;
    volatile boolean overdue;
    int polls;

    Grant(ScheduledTask task) {
      this.task = task;
    }
  }

  /** Replaced whole, under {@link Scheduler#LOCK}. */
  private static volatile Grant[] grants = {};

  // Guarded by Scheduler.LOCK.
  private static double share;
  private static long credit;
  private static int lastRank;

  private Reserve() {}

  static void configure(double shareOfCpu) {
    share = shareOfCpu;
  }

  /** Earns credit and spends it. The caller holds the lock. Returns true if it made a grant. */
  static boolean tick(long elapsed, long now) {
    for (Grant grant : grants) {
      long used = grant.begun ? now - grant.begunAt : 0;
      if (used >= Balancer.SLICE_NANOS || grant.task.effective() == Priorities.STAYED) {
        // It answers no poll, and must not keep the reserve from the others.
        end(grant.task);
        grant.task.askForAttention();
      } else if (used >= GRANT_NANOS) {
        grant.overdue = true;
        grant.task.askForAttention();
      }
    }
    int starved = Balancer.starvedRanks;
    int cores = Math.min(Scheduler.CORES, Scheduler.parallelism());
    int most = 1 + (int) (share * cores);
    if (starved == 0 || share == 0) {
      return false;
    }
    credit = Math.min(credit + (long) (elapsed * share * cores), (most + 1) * GRANT_NANOS);
    boolean granted = false;
    for (int i = 0; i < Priorities.MAX && credit >= GRANT_NANOS && grants.length < most; i++) {
      lastRank = lastRank % Priorities.MAX + 1;
      ScheduledTask task = (starved & (1 << lastRank)) == 0 ? null : longestStarved(lastRank);
      if (task != null && !task.granted && (now - task.readySince) * share >= GRANT_NANOS) {
        grant(task);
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
  static void end(ScheduledTask task) {
    Critical.enter();
    try {
      synchronized (Scheduler.LOCK) {
        List<Grant> others = new ArrayList<>();
        for (Grant grant : grants) {
          if (grant.task != task) {
            others.add(grant);
          } else {
            // A task that blocks or is descheduled is not charged without limit.
            long used = grant.begun ? System.nanoTime() - grant.begunAt : 0;
            credit += GRANT_NANOS - Math.min(used, Balancer.SLICE_NANOS);
          }
        }
        grants = others.toArray(new Grant[0]);
        task.granted = false;
        Scheduler.READY.rerank(task);
      }
    } finally {
      Critical.exit();
    }
  }

  private static void grant(ScheduledTask task) {
    Grant[] more = Arrays.copyOf(grants, grants.length + 1);
    more[grants.length] = new Grant(task);
    grants = more;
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
    ScheduledTask held = Governor.longestHeld(rank);
    if (queued == null || held == null) {
      return queued == null ? held : queued;
    }
    return queued.readySince - held.readySince < 0 ? queued : held;
  }

  private static @Nullable Grant find(ScheduledTask task) {
    for (Grant grant : grants) {
      if (grant.task == task) {
        return grant;
      }
    }
    return null;
  }
}
