package dev.sponsor.sched;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Priorities;
import java.util.Arrays;
import jdk.internal.vm.annotation.DontInline;

/**
 * Deals out the cores, from the highest rank down, to virtual and platform threads alike.
 *
 * <p>It counts the tasks afresh each time, so running it once more is always safe. Threads of one
 * rank but different kinds do not hold each other back.
 */
final class CoreAllocator {
  // Equals that answer no poll for this long get stand-ins too, but only this many for each core:
  // the system shares the cores among them without regard to priority.
  static final long HOGGING_NANOS = 100_000_000;
  private static final int HOGS_PER_CORE = 3;

  // Scratch space, guarded by Scheduler.LOCK.
  private static final int[] MOUNTED = new int[ScheduledTask.RANKS];
  private static final int[] IGNORING = new int[ScheduledTask.RANKS];
  private static final int[] LIMITS = new int[ScheduledTask.RANKS];

  /** The ranks that want a core and have none at all, one bit for each. */
  static int starvedRanks;

  private CoreAllocator() {}

  @DontInline
  static void balance() {
    Pinning.enter();
    try {
      long period;
      synchronized (Scheduler.LOCK) {
        period = deal(System.nanoTime());
      }
      callCarrier();
      PlatformAllocator.openGates();
      Ticker.hurry(period);
    } finally {
      Pinning.exit();
    }
  }

  /** Calls a carrier if there is room. That one calls the next. False if the pool is full. */
  static boolean callCarrier() {
    return !Carriers.hasRoomFor(Scheduler.READY.bestRank()) || Carriers.call();
  }

  /** Returns how soon the next tick should come. The caller holds the lock. */
  static long deal(long now) {
    Carrier[] carriers = Carriers.all;
    int standIns = countByRank(carriers, now);
    int queuedRanks = Scheduler.READY.ranks();
    int mountedRanks = 0;
    int ignoringBelow = 0;
    for (int rank = 0; rank < ScheduledTask.RANKS; rank++) {
      mountedRanks |= MOUNTED[rank] > 0 ? 1 << rank : 0;
      ignoringBelow += IGNORING[rank];
    }
    int platformRanks =
        PlatformAllocator.countByRank(
            queuedRanks | mountedRanks, Thread.currentThread() instanceof Ticker, now);
    int wanted = (queuedRanks | mountedRanks | platformRanks) & ~1;
    int search = SearchCoreReservation.rank(now);
    boolean contested = Integer.bitCount(wanted) > 1 || search > Priorities.STAYED;

    int mostSlots =
        Math.min(Scheduler.parallelism(), Math.max(Carriers.capacity(now) - standIns, 1));
    int virtualAbove = 0;
    int platformAbove = 0;
    int reservedFor = SpareCoreReservation.rank(now);
    int keptOff = 0;
    int starved = 0;
    for (int rank = ScheduledTask.OVERRIDING; rank > Priorities.STAYED; rank--) {
      platformAbove += rank == search - 1 ? SearchCoreReservation.CORES : 0;
      int slots = mostSlots;
      if (platformAbove > 0) {
        slots = Math.min(slots, Math.max(Scheduler.CORES - platformAbove, 0));
      }
      ignoringBelow -= IGNORING[rank];
      LIMITS[rank] = slots == 0 ? 0 : slots + standIns + ignoringBelow;
      if ((wanted & (1 << rank)) == 0) {
        continue;
      }
      int free = Math.max(slots - virtualAbove, 0);
      int queued = Scheduler.READY.count(rank);
      int served = Math.min(MOUNTED[rank] + queued, free);
      if (MOUNTED[rank] + queued > served) {
        askToYield(carriers, rank, MOUNTED[rank] - served, queued, now);
        keptOff |= 1 << rank;
      }
      int cores = Math.max(Scheduler.CORES - virtualAbove - platformAbove, 0);
      int threads = PlatformAllocator.count(rank);
      int allowed = PlatformAllocator.allow(rank, cores, now);
      keptOff |= allowed < threads ? 1 << rank : 0;
      boolean unserved = (queued > 0 && served == 0) || (threads > 0 && allowed == 0);
      starved |= unserved ? 1 << rank : 0;
      virtualAbove += served;
      int lasting = Math.min(allowed, PlatformAllocator.lasting(rank));
      platformAbove += lasting;
      if (rank <= Priorities.MAX
          && rank >= reservedFor
          && reservedFor > 0
          && served + lasting > 0) {
        // The spare core is dealt as if to one more platform thread of this rank.
        platformAbove++;
        reservedFor = Priorities.STAYED;
      }
    }
    askToYield(carriers, Priorities.STAYED, MOUNTED[Priorities.STAYED], 0, now);
    PlatformAllocator.allow(Priorities.STAYED, 0, now);
    keptOff |= (queuedRanks | platformRanks) & 1;

    if (!Arrays.equals(LIMITS, Carriers.limits)) {
      Carriers.setLimits(LIMITS);
    }
    starvedRanks = starved;
    Scheduler.lowestRunning = lowest(mountedRanks);
    Scheduler.lowestKeptOff = lowest(keptOff);
    if ((contested || PlatformAllocator.isHolding()) && keptOff > 1) {
      return Ticker.CONTESTED;
    } else if (contested || queuedRanks > 1) {
      return Ticker.BACKLOG;
    }
    return keptOff != 0 ? Ticker.STAYING : wanted != 0 ? Ticker.IDLE : Ticker.ASLEEP;
  }

  /** Counts the mounted tasks by rank. Returns how many carriers any rank may stand in for. */
  private static int countByRank(Carrier[] carriers, long now) {
    Arrays.fill(MOUNTED, 0);
    Arrays.fill(IGNORING, 0);
    int blocked = 0;
    int hogs = 0;
    for (Carrier carrier : carriers) {
      ScheduledTask task = carrier.current;
      if (task == null) {
        continue;
      }
      long ignored = carrier.ignoredFor(now);
      if (carrier.isBlocked()) {
        blocked++;
      } else if (ignored >= HOGGING_NANOS && hogs < HOGS_PER_CORE * Scheduler.parallelism()) {
        hogs++;
      } else {
        MOUNTED[task.rank()]++;
        IGNORING[task.rank()] += ignored > 0 ? 1 : 0;
      }
    }
    return blocked + hogs;
  }

  /** Displaces {@code surplus} tasks of a rank, and ends the slices of others if equals wait. */
  private static void askToYield(Carrier[] carriers, int rank, int surplus, int queued, long now) {
    int toDisplace = surplus;
    for (Carrier carrier : carriers) {
      ScheduledTask task = carrier.current;
      if (task != null && task.rank() == rank && carrier.isAsked() && !carrier.isBlocked()) {
        // One that ignores the request has been made up for with a stand-in.
        toDisplace--;
      }
    }
    // The system may have taken the core from a carrier that is asked, so one more is told.
    boolean alerting = surplus > 0;
    for (Carrier carrier : carriers) {
      ScheduledTask task = carrier.current;
      if (task == null || task.rank() != rank || carrier.isAsked() || carrier.isBlocked()) {
        continue;
      }
      if (toDisplace-- > 0) {
        carrier.askToYield(task, false, now);
      } else if (queued > 0 && task.isSliceOver()) {
        carrier.askToYield(task, true, now);
      } else if (alerting) {
        alerting = false;
        carrier.alert(task);
      }
    }
  }

  private static int lowest(int ranks) {
    return ranks == 0 ? ScheduledTask.RANKS : Integer.numberOfTrailingZeros(ranks);
  }
}
