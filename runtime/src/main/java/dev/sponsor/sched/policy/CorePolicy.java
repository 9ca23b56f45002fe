package dev.sponsor.sched.policy;

import dev.sponsor.model.Priorities;

/**
 * Deals out the cores, from the highest rank down, to virtual and platform threads alike. Threads
 * of one rank but different kinds do not hold each other back.
 *
 * <p>Dealing once more is always safe. It allocates nothing, and its cost follows the number of
 * cores and of threads that it moves, not the number that wait.
 */
public final class CorePolicy {
  /** The system moves a thread to a free core only after a while, so one is not enough. */
  public static final int SEARCH_CORES = 2;

  // For this long after a more urgent thread was seen, threads below the normal priority are kept
  // to one for each core. The next urgent thread then has few others to compete with for its first
  // poll.
  static final long VIGILANCE_NANOS = 100_000_000;

  // Others that are held already stay so for this long. Urgent work tends to come in bursts, and
  // stopping them all again for each would take longer than the work.
  static final long LINGER_NANOS = 3_000_000;

  private final int cores;
  private final PlatformQueues platform = new PlatformQueues();
  private final Allocation allocation = new Allocation();

  private final long[] outrankedAt = new long[Ranks.COUNT];

  private long vigilantUntil;

  /** A policy for a machine with that many cores. */
  public CorePolicy(int cores) {
    this.cores = cores;
  }

  /** The platform threads among which it deals. */
  public PlatformQueues platform() {
    return platform;
  }

  /** What the last deal decided. The next one overwrites it. */
  public Allocation allocation() {
    return allocation;
  }

  /** Works out the {@link #allocation}, and asks or lets go platform threads to match it. */
  public void deal(Demand demand, long now) {
    int ranks = survey(demand, now);
    allocation.wanting = ranks & ~1;
    allocation.contested =
        Integer.bitCount(allocation.wanting) > 1
            || demand.searchRank > Priorities.STAYED
            || Ranks.lowest(allocation.wanting) < demand.throttledBelow;
    allocation.keptOff = 0;
    allocation.starved = 0;
    allocation.platformRunning = 0;
    allocation.holding = false;
    allocation.highestExpected = platform.highestExpected;
    dealByRank(demand, now);
    limitPlatform(Priorities.STAYED, 0, now);
    allocation.keptOff |= demand.queued[Priorities.STAYED] > 0 ? 1 : 0;
    allocation.uncontested = uncontested(demand);
  }

  private int uncontested(Demand demand) {
    int ranks = 0;
    int tasks = 0;
    int lowest =
        Math.max(Math.max(demand.throttledBelow, demand.searchRank), Priorities.STAYED + 1);
    for (int rank = Ranks.OVERRIDING; rank >= lowest; rank--) {
      tasks += demand.mounted[rank] + demand.queued[rank] + platform.of(rank).size();
      if (tasks >= cores || (allocation.keptOff & (1 << rank)) != 0) {
        break;
      }
      // A new highest rank makes the others wary, and a new low one may have to be throttled.
      boolean known =
          rank <= allocation.highestLately
              && (rank >= Priorities.NORMAL || (allocation.wanting & (1 << rank)) != 0);
      ranks |= known ? 1 << rank : 0;
    }
    return ranks;
  }

  /** Returns the ranks that have a task. */
  private int survey(Demand demand, long now) {
    int virtualRanks = 0;
    for (int rank = 0; rank < Ranks.COUNT; rank++) {
      virtualRanks |= demand.queued[rank] + demand.mounted[rank] > 0 ? 1 << rank : 0;
    }
    int all = virtualRanks | platform.ranks();
    // Among equals it does not matter who is blocked, and one that is dropped must announce itself.
    boolean dropping =
        allocation.holding || Integer.bitCount(all) > 1 || all < 1 << Priorities.NORMAL;
    platform.survey(cores, dropping, now);
    return virtualRanks | platform.ranks();
  }

  private void dealByRank(Demand demand, long now) {
    int mostSlots = Math.min(demand.parallelism, Math.max(demand.capacity - demand.standIns, 1));
    int ignoringBelow = 0;
    for (int ignoring : demand.ignoring) {
      ignoringBelow += ignoring;
    }
    int virtualAbove = 0;
    int platformAbove = 0;
    int spareFor = demand.spareCoreRank;
    // What a higher rank gave up would go to the lower task that cannot be stopped.
    int throttledBelow = Math.min(demand.throttledBelow, lowestUnstoppable(demand) + 1);
    for (int rank = Ranks.OVERRIDING; rank > Priorities.STAYED; rank--) {
      platformAbove += rank == demand.searchRank - 1 ? SEARCH_CORES : 0;
      boolean throttled = rank < throttledBelow;
      platformAbove += throttled ? cores : 0;
      int slots =
          platformAbove == 0 ? mostSlots : Math.min(mostSlots, Math.max(cores - platformAbove, 0));
      ignoringBelow -= demand.ignoring[rank];
      allocation.carrierLimits[rank] = slots == 0 ? 0 : slots + demand.standIns + ignoringBelow;
      allocation.served[rank] = 0;
      if ((allocation.wanting & (1 << rank)) == 0) {
        continue;
      }
      int served = serveVirtual(demand, rank, Math.max(slots - virtualAbove, 0));
      int lasting =
          servePlatform(rank, Math.max(cores - virtualAbove - platformAbove, 0), throttled, now);
      virtualAbove += served;
      platformAbove += lasting;
      if (spareFor > Priorities.STAYED
          && rank >= spareFor
          && rank <= Priorities.MAX
          && served + lasting > 0) {
        // The spare core is dealt as if to one more platform thread of this rank.
        platformAbove++;
        spareFor = Priorities.STAYED;
      }
    }
  }

  private int lowestUnstoppable(Demand demand) {
    int rank = Priorities.STAYED;
    while (rank < demand.throttledBelow
        && (demand.ignoringRanks & (1 << rank)) == 0
        && platform.of(rank).silent.size == 0) {
      rank++;
    }
    return rank;
  }

  private int serveVirtual(Demand demand, int rank, int free) {
    int tasks = demand.mounted[rank] + demand.queued[rank];
    int served = Math.min(tasks, free);
    allocation.served[rank] = served;
    allocation.keptOff |= served < tasks ? 1 << rank : 0;
    allocation.starved |= served == 0 && demand.queued[rank] > 0 ? 1 << rank : 0;
    return served;
  }

  /** Returns for how many threads of that rank the lower ones must make room. */
  private int servePlatform(int rank, int free, boolean throttled, long now) {
    if (rank < Ranks.OVERRIDING && (rank >= allocation.highestLately || now - vigilantUntil > 0)) {
      allocation.highestLately = rank;
      vigilantUntil = now + VIGILANCE_NANOS;
    }
    RankQueue queue = platform.of(rank);
    if (queue.size() == 0) {
      return 0;
    }
    // A grant from the reserve is no reason to stop the most urgent threads.
    boolean outranked =
        throttled
            || ((free < cores || rank < platform.highestExpected)
                && rank < allocation.highestLately);
    if (outranked) {
      outrankedAt[rank] = now;
    }
    boolean limited = outranked || isWary(rank, now);
    int lasting = queue.size() - queue.brief;
    if (!limited && lasting >= free) {
      platform.noteFilling(rank, lasting - free);
    }
    limitPlatform(rank, limited ? free : RankQueue.UNLIMITED, now);
    allocation.starved |= limited && free == 0 ? 1 << rank : 0;
    return limited ? Math.min(free, lasting) : lasting;
  }

  /** Tells whether a rank that has every core to itself is still kept to one thread for each. */
  private boolean isWary(int rank, long now) {
    return (platform.of(rank).held.size > 0 && now - outrankedAt[rank] < LINGER_NANOS)
        || (rank < allocation.highestLately && rank < Priorities.NORMAL);
  }

  private void limitPlatform(int rank, int limit, long now) {
    RankQueue queue = platform.of(rank);
    int heldBefore = queue.held.size;
    queue.limitTo(limit, now);
    if (limit != RankQueue.UNLIMITED && allocation.highestExpected > rank) {
      // The system may have put the urgent thread behind one of them, which then yields.
      queue.alertRunning();
    }
    if (queue.held.size < heldBefore) {
      allocation.highestExpected = Math.max(allocation.highestExpected, rank);
    }
    allocation.keptOff |= queue.size() > limit ? 1 << rank : 0;
    allocation.platformRunning |= limit > 0 ? 1 << rank : 0;
    allocation.holding |= queue.isHolding();
  }
}
