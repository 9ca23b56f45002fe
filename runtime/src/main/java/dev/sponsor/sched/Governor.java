package dev.sponsor.sched;

import dev.sponsor.jdk.Critical;
import dev.sponsor.jdk.Gate;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes platform threads obey priorities, by holding the less urgent ones at their polls.
 *
 * <p>A thread takes a share of the cores from when it wakes, or first polls, until it is seen
 * blocked. A thread that has no share always needs attention, so its next poll announces it.
 */
public final class Governor {
  // Each gate is a pipe, so two file descriptors.
  private static final int SPARE_GATES = 64;

  // For this long after a more urgent thread was seen, the most urgent that remain are kept to one
  // for each core. The next urgent thread then has few others to compete with for its first poll.
  private static final long VIGILANCE_NANOS = 100_000_000;

  // All guarded by Scheduler.LOCK. Seats are in the order of their turns.
  private static final List<Seat> ACTIVE = new ArrayList<>();
  private static final List<Gate> GATES = new ArrayList<>();
  private static final int[] COUNTS = new int[ScheduledTask.RANKS];
  private static int vigilantBelow;
  private static long vigilantUntil;

  private static boolean enabled;
  private static volatile boolean hasSeats;
  private static volatile boolean holding;
  private static volatile int lowestRunner = ScheduledTask.RANKS;

  private Governor() {}

  static void configure(boolean on) {
    enabled = on;
  }

  /** Puts the task of a platform thread under the governor, if that is on. */
  public static void govern(ScheduledTask task) {
    if (enabled) {
      task.seat = new Seat(task);
      task.attention = true;
    }
  }

  /** Starts governing, now that there is more than one priority. */
  public static void activate() {
    if (enabled) {
      Ticker.sweepNow();
    }
  }

  /** Tells the governor that a thread has woken, or is being started, and wants a core. */
  public static void resuming(ScheduledTask task) {
    Seat seat = task.seat;
    if (seat != null && !seat.active && Priorities.areMixed()) {
      seat.answered = true;
      announce(seat, false);
      task.askForAttention();
    }
  }

  /** Tells the governor that the current thread is about to block or end, and needs no core. */
  public static void leaving(ScheduledTask task) {
    Seat seat = task.seat;
    if (seat != null && seat.active && (holding || Scheduler.keepsOffBelow(task.rank()))) {
      Critical.enter();
      try {
        synchronized (Scheduler.LOCK) {
          drop(seat);
        }
        Balancer.balance();
      } finally {
        Critical.exit();
      }
    }
  }

  /** Tells whether platform threads must keep polling. */
  static boolean isAtWork() {
    return enabled && Priorities.areMixed();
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

  static boolean hasSeats() {
    return hasSeats;
  }

  /** Tells whether a platform thread below that rank has a core. */
  static boolean hasRunnerBelow(int rank) {
    return lowestRunner < rank;
  }

  /** Runs on the governed thread, at a poll. */
  static void answer(Seat seat) {
    seat.answered = true;
    if (!Priorities.areMixed()) {
      // It must announce itself when a second priority appears, and polls are closed until then.
      seat.task.attention = true;
      return;
    }
    boolean grantIsOver = seat.task.granted && Reserve.endsNow(seat.task);
    if (!seat.active || grantIsOver) {
      announce(seat, grantIsOver);
    }
    while (seat.task.atomic == 0 && (seat.mustStop || seat.task.rank() == Priorities.STAYED)) {
      if (!seat.mustStop) {
        // The thread that took on the balancing may be slow, and a stayed task must not run on.
        announce(seat, false);
      } else if (!hold(seat)) {
        return;
      }
    }
    if (seat.task.granted) {
      Reserve.begin(seat.task);
    }
  }

  private static void announce(Seat seat, boolean last) {
    Critical.enter();
    try {
      synchronized (Scheduler.LOCK) {
        if (last) {
          drop(seat);
        }
        if (!seat.active) {
          ACTIVE.add(seat);
          seat.active = true;
          hasSeats = true;
        }
      }
      Balancer.balance();
    } finally {
      Critical.exit();
    }
  }

  /** Holds the current thread until it is let go. False if no gate can be had. */
  private static boolean hold(Seat seat) {
    Gate gate;
    Critical.requireStack();
    synchronized (Scheduler.LOCK) {
      gate = GATES.isEmpty() ? null : GATES.removeLast();
    }
    gate = gate != null ? gate : Gate.create();
    if (gate == null) {
      return false;
    }
    boolean held;
    synchronized (Scheduler.LOCK) {
      held = seat.mustStop;
      seat.gate = held ? gate : null;
      seat.task.readySince = System.nanoTime();
    }
    if (held) {
      Counter.PREEMPTIONS.increment();
      passTurn();
      gate.pass();
      seat.answered = true;
      seat.passing = false;
    }
    synchronized (Scheduler.LOCK) {
      if (GATES.size() < SPARE_GATES) {
        return GATES.add(gate);
      }
    }
    gate.close();
    return true;
  }

  // The next thread in turn may go now. Whatever fails here, the ticker does it instead.
  private static void passTurn() {
    try {
      Balancer.balance();
    } catch (VirtualMachineError ignored) {
      // The gate must be passed, or its next user would find it open.
    }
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
      boolean turnIsOver = seat.task.sliceUsed >= Balancer.SLICE_NANOS;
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
  static int survey() {
    Arrays.fill(COUNTS, 0);
    int ranks = 0;
    for (int i = ACTIVE.size() - 1; i >= 0; i--) {
      Seat seat = ACTIVE.get(i);
      if (!seat.isHeld() && isBlocked(seat)) {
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

  // A thread that is entering the scheduler's own lock may be on its way to a gate.
  private static boolean isBlocked(Seat seat) {
    Activity activity = seat.task.activity();
    boolean starting = activity == Activity.NOT_ALIVE && seat.task.thread() != null;
    return activity != Activity.RUNNABLE
        && !starting
        && !(activity == Activity.ENTERING && seat.mustStop);
  }

  static int count(int rank) {
    return COUNTS[rank];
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
    boolean limited = rank == Priorities.STAYED || rank < vigilantBelow;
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
  public static List<ScheduledTask> runners() {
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
      gate.open();
    }
  }

  private static void drop(Seat seat) {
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
