package dev.sponsor.sched;

import dev.sponsor.jdk.Critical;
import dev.sponsor.jdk.Gate;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Priorities;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The platform threads that want a core, in the order of their turns, and which of them get one.
 *
 * <p>Callers hold {@link Scheduler#LOCK}, unless a method takes it itself.
 */
final class Seats {
  // For this long after a more urgent thread was seen, threads below the normal priority are kept
  // to one for each core. The next urgent thread then has few others to compete with for its first
  // poll.
  private static final long VIGILANCE_NANOS = 100_000_000;

  private static final List<Seat> ACTIVE = new ArrayList<>();
  private static final int[] COUNTS = new int[ScheduledTask.RANKS];
  private static int vigilantBelow;
  private static long vigilantUntil;

  private static volatile boolean hasSeats;
  private static volatile boolean holding;
  private static volatile @Nullable Seat toOpen;
  private static volatile int lowestRunner = ScheduledTask.RANKS;

  private Seats() {}

  static void add(Seat seat) {
    if (!seat.active) {
      ACTIVE.add(seat);
      seat.active = true;
      hasSeats = true;
    }
  }

  /** Tells whether a thread that has a core has yet to answer at a poll. */
  static boolean isAttentionPending() {
    if (!hasSeats) {
      return false;
    }
    Critical.enter();
    try {
      synchronized (Scheduler.LOCK) {
        for (int i = 0; i < ACTIVE.size(); i++) {
          Seat seat = ACTIVE.get(i);
          if (seat.task.attention && !seat.isHeld()) {
            return true;
          }
        }
        return false;
      }
    } finally {
      Critical.exit();
    }
  }

  static boolean isHolding() {
    return holding;
  }

  static boolean exist() {
    return hasSeats;
  }

  /** Tells whether a platform thread below that rank has a core. */
  static boolean hasRunnerBelow(int rank) {
    return lowestRunner < rank;
  }

  /** Looks at the threads from the ticker: who has blocked unseen, and whose turn is over. */
  static void sample(long elapsed) {
    if (!hasSeats) {
      return;
    }
    Seat[] seats;
    synchronized (Scheduler.LOCK) {
      seats = ACTIVE.toArray(new Seat[0]);
    }
    for (Seat seat : seats) {
      Thread thread = seat.task.thread();
      if (seat.isHeld() || thread == null) {
        continue;
      }
      boolean blocked = false;
      if (seat.answered) {
        seat.stillness.reset();
      } else {
        // A thread that has been let go is in native code too, until the system runs it.
        blocked = !seat.passing && seat.stillness.isBlocked(thread, elapsed);
      }
      seat.task.sliceUsed += (int) elapsed;
      boolean turnIsOver = seat.task.isSliceOver();
      synchronized (Scheduler.LOCK) {
        if (blocked && !seat.answered && !seat.isHeld()) {
          drop(seat);
        } else if (turnIsOver && ACTIVE.remove(seat)) {
          seat.task.sliceUsed = 0;
          ACTIVE.add(seat);
        }
      }
      seat.answered = false;
      seat.task.askForAttention();
    }
  }

  /** Counts the threads that want a core. Returns their ranks, one bit for each. */
  static int survey(int virtualRanks, boolean thorough) {
    int all = virtualRanks;
    for (int i = 0; i < ACTIVE.size(); i++) {
      all |= 1 << ACTIVE.get(i).task.rank();
    }
    // Among equals it does not matter who is blocked, and one that is dropped must announce itself.
    boolean dropping =
        thorough || holding || Integer.bitCount(all) > 1 || all < 1 << Priorities.NORMAL;
    Arrays.fill(COUNTS, 0);
    int ranks = 0;
    for (int i = ACTIVE.size() - 1; i >= 0; i--) {
      Seat seat = ACTIVE.get(i);
      if (dropping && !seat.isHeld() && isBlocked(seat)) {
        if (seat.task.activity() == Activity.ENTERING) {
          // Nothing announces it when it gets a monitor of the JDK's.
          Ticker.sweepNext();
        }
        drop(seat);
      } else {
        seat.rank = seat.task.rank();
        COUNTS[seat.rank]++;
        ranks |= 1 << seat.rank;
      }
    }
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

  /**
   * Lets threads of one rank have {@code cores} cores, and holds the rest. Returns how many run.
   * Ranks come from the highest down.
   *
   * @param contested whether more than one rank wants the CPU
   */
  static int allow(int rank, int cores, boolean contested, long now) {
    if (rank < ScheduledTask.OVERRIDING && (rank >= vigilantBelow || now - vigilantUntil > 0)) {
      vigilantBelow = rank;
      vigilantUntil = now + VIGILANCE_NANOS;
    }
    if (COUNTS[rank] == 0) {
      return 0;
    }
    boolean limited =
        rank == Priorities.STAYED
            || (rank < vigilantBelow && (contested || rank < Priorities.NORMAL));
    int running = 0;
    int vacant = limited ? cores - occupied(rank, now) : Integer.MAX_VALUE;
    for (int i = 0; i < ACTIVE.size(); i++) {
      Seat seat = ACTIVE.get(i);
      if (seat.rank != rank) {
        continue;
      }
      if (!limited || running < cores) {
        running++;
        lowestRunner = rank;
        if (!seat.isHeld() || vacant-- > 0) {
          release(seat);
        } else {
          holding = true;
        }
      } else {
        holding = true;
        if (!seat.mustStop) {
          seat.mustStop = true;
          seat.toldAt = now;
          seat.task.askForAttention();
        }
      }
    }
    return running;
  }

  /**
   * How many threads of that rank are on a core. One that has been told to stop may be in code with
   * no polls, and letting the next one go meanwhile would pile them up there.
   */
  private static int occupied(int rank, long now) {
    int occupied = 0;
    for (int i = 0; i < ACTIVE.size(); i++) {
      Seat seat = ACTIVE.get(i);
      boolean hogging = seat.mustStop && now - seat.toldAt >= Balancer.HOGGING_NANOS;
      occupied += seat.rank == rank && !seat.isHeld() && !hogging ? 1 : 0;
    }
    return occupied;
  }

  /** The held thread of that rank that has gone longest without a core. */
  static @Nullable ScheduledTask longestHeld(int rank) {
    ScheduledTask longest = null;
    for (int i = 0; i < ACTIVE.size(); i++) {
      Seat seat = ACTIVE.get(i);
      if (seat.rank == rank
          && seat.isHeld()
          && (longest == null || seat.task.readySince - longest.readySince < 0)) {
        longest = seat.task;
      }
    }
    return longest;
  }

  /** The platform threads that the governor lets have a core. The caller cannot unmount. */
  static List<ScheduledTask> runners() {
    List<ScheduledTask> tasks = new ArrayList<>();
    synchronized (Scheduler.LOCK) {
      for (int i = 0; i < ACTIVE.size(); i++) {
        if (!ACTIVE.get(i).mustStop) {
          tasks.add(ACTIVE.get(i).task);
        }
      }
    }
    return tasks;
  }

  /**
   * A thread of the highest rank that has a core and is using it, not counting grants. Among equals
   * it is {@code preferred}.
   */
  static @Nullable ScheduledTask mostUrgentRunner(@Nullable ScheduledTask preferred) {
    boolean stillRuns =
        preferred != null && preferred.seat != null && !preferred.granted && preferred.isRunning();
    ScheduledTask top = stillRuns ? preferred : null;
    synchronized (Scheduler.LOCK) {
      for (int i = 0; i < ACTIVE.size(); i++) {
        ScheduledTask task = ACTIVE.get(i).task;
        if (!task.granted && (top == null || task.rank() > top.rank()) && task.isRunning()) {
          top = task;
        }
      }
    }
    return top;
  }

  static void addHeld(List<ScheduledTask> tasks, int below) {
    synchronized (Scheduler.LOCK) {
      for (int i = 0; i < ACTIVE.size(); i++) {
        Seat seat = ACTIVE.get(i);
        if (seat.isHeld() && seat.task.rank() < below) {
          tasks.add(seat.task);
        }
      }
    }
  }

  private static void release(Seat seat) {
    seat.mustStop = false;
    Gate gate = seat.gate;
    if (gate != null) {
      seat.gate = null;
      seat.passing = true;
      seat.opening = gate;
      seat.nextToOpen = toOpen;
      toOpen = seat;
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

  static void drop(Seat seat) {
    ACTIVE.remove(seat);
    hasSeats = !ACTIVE.isEmpty();
    seat.active = false;
    seat.mustStop = false;
    if (seat.task.granted) {
      Reserve.end(seat.task);
    }
    seat.task.attention = true;
  }
}
