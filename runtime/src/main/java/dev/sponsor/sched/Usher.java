package dev.sponsor.sched;

import dev.sponsor.jdk.Gate;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Priorities;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The platform threads' side of dealing out the cores: decides which {@link Seats} run.
 *
 * <p>Callers hold {@link Scheduler#LOCK}, except of the queries and of {@link #openGates}.
 */
final class Usher {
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
  private static volatile @Nullable Seat toOpen;

  private Usher() {}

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

  /** Adds a seat. Returns true if the cores need not be dealt out again for that. */
  static boolean admit(Seat seat) {
    boolean harmless = seat.task.rank() == fillingRank && !seat.mustStop;
    if (harmless && !seat.active) {
      seat.rank = fillingRank;
      surplus++;
    }
    Seats.add(seat);
    return harmless;
  }

  /** Drops a seat. Returns true if the cores need not be dealt out again for that. */
  static boolean dismiss(Seat seat) {
    boolean active = seat.active;
    boolean spare = active && seat.rank == fillingRank && surplus > 0;
    if (spare) {
      surplus--;
    } else if (active) {
      fillingRank = -1;
    }
    Seats.drop(seat);
    return spare || !active;
  }

  /** Counts the threads that want a core. Returns their ranks, one bit for each. */
  static int survey(int virtualRanks, boolean thorough, long now) {
    int all = virtualRanks;
    for (int i = 0; i < Seats.size(); i++) {
      all |= 1 << Seats.get(i).task.rank();
    }
    // Among equals it does not matter who is blocked, and one that is dropped must announce itself.
    boolean dropping =
        thorough || holding || Integer.bitCount(all) > 1 || all < 1 << Priorities.NORMAL;
    Arrays.fill(COUNTS, 0);
    Arrays.fill(BRIEF, 0);
    int ranks = 0;
    int expected = Priorities.STAYED;
    heldRanks = 0;
    for (int i = Seats.size() - 1; i >= 0; i--) {
      Seat seat = Seats.get(i);
      boolean waking = seat.isWaking(now);
      if (dropping && !seat.isHeld() && !waking && isBlocked(seat)) {
        if (seat.task.activity() == Activity.ENTERING) {
          // Nothing announces it when it gets a monitor of the JDK's.
          Ticker.sweepNext();
        }
        Seats.drop(seat);
      } else {
        seat.rank = seat.task.rank();
        COUNTS[seat.rank]++;
        BRIEF[seat.rank] += seat.isPassingThrough(now) ? 1 : 0;
        ranks |= 1 << seat.rank;
        heldRanks |= seat.isHeld() ? 1 << seat.rank : 0;
        expected = waking || seat.passing ? Math.max(expected, seat.rank) : expected;
      }
    }
    highestExpected = expected;
    fillingRank = -1;
    holding = false;
    lowestRunner = ScheduledTask.RANKS;
    return ranks;
  }

  // This runs under the scheduler's lock, so whoever else wants that lock looks blocked.
  private static boolean isBlocked(Seat seat) {
    Activity activity = seat.task.activity();
    boolean starting = activity == Activity.NOT_ALIVE && seat.task.thread() != null;
    return activity != Activity.RUNNABLE
        && !starting
        && !(activity == Activity.ENTERING && seat.inScheduler);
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
    for (int i = 0; i < Seats.size(); i++) {
      Seat seat = Seats.get(i);
      if (seat.rank != rank) {
        continue;
      }
      if (limited && running >= cores) {
        stop(seat, now);
        continue;
      }
      running++;
      lowestRunner = rank;
      if (seat.isHeld() && vacant-- <= 0) {
        holding = true;
      } else {
        release(seat);
        if (limited && expectsAbove(rank)) {
          seat.task.askForAttention();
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
    for (int i = 0; i < Seats.size(); i++) {
      Seat seat = Seats.get(i);
      boolean hogging = seat.mustStop && now - seat.toldAt >= Balancer.HOGGING_NANOS;
      occupied += seat.rank == rank && !seat.isHeld() && !hogging ? 1 : 0;
    }
    return occupied;
  }

  private static void stop(Seat seat, long now) {
    holding = true;
    if (!seat.mustStop) {
      seat.mustStop = true;
      seat.toldAt = now;
      seat.task.askForAttention();
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  private static void release(Seat seat) {
    if (seat.mustStop) {
      seat.mustStop = false;
    }
    Gate gate = seat.gate;
    if (gate != null) {
      seat.gate = null;
      seat.passing = true;
      seat.opening = gate;
      seat.nextToOpen = toOpen;
      toOpen = seat;
      highestExpected = Math.max(highestExpected, seat.rank);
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
        Seat seat = toOpen;
        if (seat != null) {
          gate = seat.opening;
          toOpen = seat.nextToOpen;
          seat.nextToOpen = null;
        }
      }
      if (gate != null) {
        gate.open();
      }
    }
  }
}
