package dev.sponsor.sched;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The platform threads that want a core, in the order of their turns.
 *
 * <p>Callers hold {@link Scheduler#LOCK}, unless a method says otherwise or takes it itself.
 */
final class Seats {
  private static final int SMALLEST = 16;

  private static volatile @Nullable Seat[] active = new Seat[SMALLEST];
  private static volatile int size;

  private Seats() {}

  /** Needs no lock. */
  static boolean exist() {
    return size > 0;
  }

  static int size() {
    return size;
  }

  static Seat get(int index) {
    return requireNonNull(active[index]);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  static void add(Seat seat) {
    if (!seat.active) {
      if (size == active.length) {
        active = Arrays.copyOf(active, 2 * size);
      }
      active[size] = seat;
      size = size + 1;
      seat.active = true;
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  static void drop(Seat seat) {
    if (moveToEnd(seat)) {
      size = size - 1;
      active[size] = null;
    }
    seat.active = false;
    seat.mustStop = false;
    if (seat.task.granted) {
      Reserve.end(seat.task);
    }
    seat.task.attention = true;
  }

  /**
   * Tells whether a thread that has a core has yet to answer at a poll. It takes no lock, so it can
   * miss a seat that is being moved. A harmless race: the next tick asks every thread again.
   */
  static boolean isAttentionPending() {
    int count = size;
    @Nullable Seat[] seats = active;
    // From the end, because seats move towards the start.
    for (int i = count - 1; i >= 0; i--) {
      Seat seat = seats[i];
      if (seat != null && seat.task.attention && !seat.isHeld()) {
        return true;
      }
    }
    return false;
  }

  /** Looks at the threads from the ticker: who has blocked unseen, and whose turn is over. */
  static void sample(long elapsed) {
    if (!exist()) {
      return;
    }
    @Nullable Seat[] seats;
    synchronized (Scheduler.LOCK) {
      seats = Arrays.copyOf(active, size);
    }
    for (Seat seat : seats) {
      sample(requireNonNull(seat), elapsed);
    }
  }

  private static void sample(Seat seat, long elapsed) {
    Thread thread = seat.task.thread();
    if (seat.isHeld() || thread == null) {
      return;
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
    if (blocked || turnIsOver) {
      synchronized (Scheduler.LOCK) {
        if (blocked && !seat.answered && !seat.isHeld()) {
          drop(seat);
        } else if (turnIsOver && moveToEnd(seat)) {
          seat.task.sliceUsed = 0;
        }
      }
    }
    seat.answered = false;
    seat.task.askForAttention();
  }

  /** The held thread of that rank that has gone longest without a core. */
  static @Nullable ScheduledTask longestHeld(int rank) {
    ScheduledTask longest = null;
    for (int i = 0; i < size; i++) {
      Seat seat = get(i);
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
      for (int i = 0; i < size; i++) {
        if (!get(i).mustStop) {
          tasks.add(get(i).task);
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
    if (!exist()) {
      return null;
    }
    boolean stillRuns =
        preferred != null && preferred.seat != null && !preferred.granted && preferred.isRunning();
    ScheduledTask top = stillRuns ? preferred : null;
    synchronized (Scheduler.LOCK) {
      for (int i = 0; i < size; i++) {
        ScheduledTask task = get(i).task;
        if (!task.granted && (top == null || task.rank() > top.rank()) && task.isRunning()) {
          top = task;
        }
      }
    }
    return top;
  }

  static void addHeld(List<ScheduledTask> tasks, int below) {
    synchronized (Scheduler.LOCK) {
      for (int i = 0; i < size; i++) {
        Seat seat = get(i);
        if (seat.isHeld() && seat.task.rank() < below) {
          tasks.add(seat.task);
        }
      }
    }
  }

  /** Returns false if the seat is not here. */
  private static boolean moveToEnd(Seat seat) {
    @Nullable Seat[] seats = active;
    int last = size - 1;
    int index = last;
    while (index >= 0 && seats[index] != seat) {
      index--;
    }
    if (index < 0) {
      return false;
    }
    for (; index < last; index++) {
      seats[index] = seats[index + 1];
    }
    seats[last] = seat;
    return true;
  }
}
