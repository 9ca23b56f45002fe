package dev.sponsor.sched;

import dev.sponsor.jdk.Gate;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Priorities;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The platform threads' side of dealing out the cores: decides which {@link
 * RunnablePlatformThreads} run.
 *
 * <p>Callers hold {@link Scheduler#LOCK}, except of the queries and of {@link #openGates}.
 */
final class PlatformAllocator {
  // For this long after a more urgent thread was seen, threads below the normal priority are kept
  // to one for each core. The next urgent thread then has few others to compete with for its first
  // poll.
  private static final long VIGILANCE_NANOS = 100_000_000;

  // Others that are held already stay so for this long. Urgent work tends to come in bursts, and
  // stopping them all again for each would take longer than the work.
  private static final long LINGER_NANOS = 3_000_000;

  private static final int[] COUNTS = new int[ScheduledTask.RANKS];
  private static final long[] OUTRANKED_AT = new long[ScheduledTask.RANKS];
  private static final int[] BRIEF = new int[ScheduledTask.RANKS];
  private static int heldRanks;
  private static int vigilantBelow;
  private static long vigilantUntil;

  // The rank that fills every core with none of it held, if any, and how many it has to spare. One
  // more or less of those changes nothing for the others.
  private static int fillingRank = -1;
  private static int surplus;

  private static volatile boolean holding;
  private static volatile int lowestRunner = ScheduledTask.RANKS;
  private static volatile int highestExpected;
  private static volatile @Nullable GovernedThread toOpen;

  private PlatformAllocator() {}

  static boolean isHolding() {
    return holding;
  }

  /** Tells whether a platform thread below that rank has a core. */
  static boolean hasRunnerBelow(int rank) {
    return lowestRunner < rank;
  }

  /** Tells whether a thread above that rank has been woken or let go, and may not have run yet. */
  static boolean expectsAbove(int rank) {
    return highestExpected > rank;
  }

  /** Adds a thread. Returns true if the cores need not be dealt out again for that. */
  static boolean admit(GovernedThread governed) {
    boolean harmless = governed.task.rank() == fillingRank && !governed.mustStop;
    if (harmless && !governed.active) {
      governed.rank = fillingRank;
      surplus++;
    }
    RunnablePlatformThreads.add(governed);
    return harmless;
  }

  /** Drops a thread. Returns true if the cores need not be dealt out again for that. */
  static boolean dismiss(GovernedThread governed) {
    boolean active = governed.active;
    boolean spare = active && governed.rank == fillingRank && surplus > 0;
    if (spare) {
      surplus--;
    } else if (active) {
      fillingRank = -1;
    }
    RunnablePlatformThreads.drop(governed);
    return spare || !active;
  }

  /** Counts the threads that want a core. Returns their ranks, one bit for each. */
  static int countByRank(int virtualRanks, boolean thorough, long now) {
    int all = virtualRanks;
    for (int i = 0; i < RunnablePlatformThreads.size(); i++) {
      all |= 1 << RunnablePlatformThreads.get(i).task.rank();
    }
    // Among equals it does not matter who is blocked, and one that is dropped must announce itself.
    boolean dropping =
        thorough || holding || Integer.bitCount(all) > 1 || all < 1 << Priorities.NORMAL;
    Arrays.fill(COUNTS, 0);
    Arrays.fill(BRIEF, 0);
    int ranks = 0;
    int expected = Priorities.STAYED;
    heldRanks = 0;
    for (int i = RunnablePlatformThreads.size() - 1; i >= 0; i--) {
      GovernedThread governed = RunnablePlatformThreads.get(i);
      boolean waking = governed.isWaking(now);
      if (dropping && !governed.isHeld() && !waking && isBlocked(governed)) {
        if (governed.task.activity() == Activity.ENTERING) {
          // Nothing announces it when it gets a monitor of the JDK's.
          Ticker.sweepNext();
        }
        RunnablePlatformThreads.drop(governed);
      } else {
        governed.rank = governed.task.rank();
        COUNTS[governed.rank]++;
        BRIEF[governed.rank] += governed.isPassingThrough(now) ? 1 : 0;
        ranks |= 1 << governed.rank;
        heldRanks |= governed.isHeld() ? 1 << governed.rank : 0;
        expected = waking || governed.passing ? Math.max(expected, governed.rank) : expected;
      }
    }
    highestExpected = expected;
    fillingRank = -1;
    holding = false;
    lowestRunner = ScheduledTask.RANKS;
    return ranks;
  }

  // This runs under the scheduler's lock, so whoever else wants that lock looks blocked.
  private static boolean isBlocked(GovernedThread governed) {
    Activity activity = governed.task.activity();
    boolean starting = activity == Activity.NOT_ALIVE && governed.task.thread() != null;
    return activity != Activity.RUNNABLE
        && !starting
        && !(activity == Activity.ENTERING && governed.inScheduler);
  }

  static int count(int rank) {
    return COUNTS[rank];
  }

  /** How many threads of that rank need lower ranks to make room for them. */
  static int lasting(int rank) {
    return COUNTS[rank] - BRIEF[rank];
  }

  /**
   * Lets threads of one rank have {@code cores} cores, and holds the rest. Returns how many run.
   * Ranks come from the highest down.
   */
  static int allow(int rank, int cores, long now) {
    if (rank < ScheduledTask.OVERRIDING && (rank >= vigilantBelow || now - vigilantUntil > 0)) {
      vigilantBelow = rank;
      vigilantUntil = now + VIGILANCE_NANOS;
    }
    if (COUNTS[rank] == 0) {
      return 0;
    }
    // A grant from the reserve is no reason to stop the most urgent threads.
    boolean outranked =
        rank == Priorities.STAYED || (cores < Scheduler.CORES && rank < vigilantBelow);
    if (outranked) {
      OUTRANKED_AT[rank] = now;
    }
    boolean limited = outranked || isWary(rank, now);
    if (!limited && lasting(rank) >= cores) {
      fillingRank = rank;
      surplus = lasting(rank) - cores;
    }
    int running = 0;
    int vacant = limited ? cores - occupied(rank, now) : Integer.MAX_VALUE;
    for (int i = 0; i < RunnablePlatformThreads.size(); i++) {
      GovernedThread governed = RunnablePlatformThreads.get(i);
      if (governed.rank != rank) {
        continue;
      }
      if (limited && running >= cores) {
        stop(governed, now);
        continue;
      }
      running++;
      lowestRunner = rank;
      if (governed.isHeld() && vacant-- <= 0) {
        holding = true;
      } else {
        release(governed);
        if (limited && expectsAbove(rank)) {
          governed.task.askForAttention();
        }
      }
    }
    return running;
  }

  /** Tells whether a rank that has every core to itself is still kept to one thread for each. */
  private static boolean isWary(int rank, long now) {
    return ((heldRanks & (1 << rank)) != 0 && now - OUTRANKED_AT[rank] < LINGER_NANOS)
        || (rank < vigilantBelow && rank < Priorities.NORMAL);
  }

  /**
   * How many threads of that rank are on a core. One that has been told to stop may be in code with
   * no polls, and letting the next one go meanwhile would pile them up there.
   */
  private static int occupied(int rank, long now) {
    int occupied = 0;
    for (int i = 0; i < RunnablePlatformThreads.size(); i++) {
      GovernedThread governed = RunnablePlatformThreads.get(i);
      boolean hogging = governed.mustStop && now - governed.toldAt >= CoreAllocator.HOGGING_NANOS;
      occupied += governed.rank == rank && !governed.isHeld() && !hogging ? 1 : 0;
    }
    return occupied;
  }

  private static void stop(GovernedThread governed, long now) {
    holding = true;
    if (!governed.mustStop) {
      governed.mustStop = true;
      governed.toldAt = now;
      governed.task.askForAttention();
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  private static void release(GovernedThread governed) {
    if (governed.mustStop) {
      governed.mustStop = false;
    }
    Gate gate = governed.gate;
    if (gate != null) {
      governed.gate = null;
      governed.passing = true;
      governed.opening = gate;
      governed.nextToOpen = toOpen;
      toOpen = governed;
      highestExpected = Math.max(highestExpected, governed.rank);
    }
  }

  /**
   * Wakes the threads that have been let go. The caller must not hold the lock: a woken thread may
   * take its core, and everybody else would then wait for the lock.
   */
  static void openGates() {
    while (toOpen != null) {
      Gate gate = null;
      synchronized (Scheduler.LOCK) {
        GovernedThread governed = toOpen;
        if (governed != null) {
          gate = governed.opening;
          toOpen = governed.nextToOpen;
          governed.nextToOpen = null;
        }
      }
      if (gate != null) {
        gate.open();
      }
    }
  }
}
