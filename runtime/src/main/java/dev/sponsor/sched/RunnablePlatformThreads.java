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
final class RunnablePlatformThreads {
  private static final int SMALLEST = 16;

  private static volatile @Nullable GovernedThread[] active = new GovernedThread[SMALLEST];
  private static volatile int size;

  private RunnablePlatformThreads() {}

  /** Needs no lock. */
  static boolean exist() {
    return size > 0;
  }

  static int size() {
    return size;
  }

  static GovernedThread get(int index) {
    return requireNonNull(active[index]);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  static void add(GovernedThread governed) {
    if (!governed.active) {
      if (size == active.length) {
        active = Arrays.copyOf(active, 2 * size);
      }
      active[size] = governed;
      size = size + 1;
      governed.active = true;
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  static void drop(GovernedThread governed) {
    if (moveToEnd(governed)) {
      size = size - 1;
      active[size] = null;
    }
    governed.active = false;
    governed.mustStop = false;
    if (governed.task.granted) {
      StarvationReserve.end(governed.task);
    }
    governed.task.attention = true;
  }

  /**
   * Tells whether a thread that has a core has yet to answer at a poll. It takes no lock, so it can
   * miss a thread that is being moved. A harmless race: the next tick asks every thread again.
   */
  static boolean isAttentionPending() {
    int count = size;
    @Nullable GovernedThread[] threads = active;
    // From the end, because threads move towards the start.
    for (int i = count - 1; i >= 0; i--) {
      GovernedThread governed = threads[i];
      if (governed != null && governed.task.attention && !governed.isHeld()) {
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
    @Nullable GovernedThread[] threads;
    synchronized (Scheduler.LOCK) {
      threads = Arrays.copyOf(active, size);
    }
    for (GovernedThread governed : threads) {
      sample(requireNonNull(governed), elapsed);
    }
  }

  private static void sample(GovernedThread governed, long elapsed) {
    Thread thread = governed.task.thread();
    if (governed.isHeld() || thread == null) {
      return;
    }
    governed.silentFor = governed.answered || governed.passing ? 0 : governed.silentFor + elapsed;
    boolean blocked = false;
    if (governed.answered) {
      governed.blockedDetector.reset();
    } else {
      // A thread that has been let go is in native code too, until the system runs it.
      blocked = !governed.passing && governed.blockedDetector.isBlocked(thread, elapsed);
    }
    governed.task.sliceUsed += (int) elapsed;
    boolean turnIsOver = governed.task.isSliceOver();
    if (blocked || turnIsOver) {
      synchronized (Scheduler.LOCK) {
        if (blocked && !governed.answered && !governed.isHeld()) {
          drop(governed);
        } else if (turnIsOver && moveToEnd(governed)) {
          governed.task.sliceUsed = 0;
        }
      }
    }
    governed.answered = false;
    governed.task.askForAttention();
  }

  /** The held thread of that rank that has gone longest without a core. */
  static @Nullable ScheduledTask longestHeld(int rank) {
    ScheduledTask longest = null;
    for (int i = 0; i < size; i++) {
      GovernedThread governed = get(i);
      if (governed.rank == rank
          && governed.isHeld()
          && (longest == null || governed.task.readySince - longest.readySince < 0)) {
        longest = governed.task;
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
        preferred != null
            && preferred.governed != null
            && !preferred.granted
            && preferred.isRunning();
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

  static void addSilent(List<ScheduledTask> tasks, long nanos) {
    synchronized (Scheduler.LOCK) {
      for (int i = 0; i < size; i++) {
        if (get(i).silentFor >= nanos && !get(i).isHeld()) {
          tasks.add(get(i).task);
        }
      }
    }
  }

  static void addHeld(List<ScheduledTask> tasks, int below) {
    synchronized (Scheduler.LOCK) {
      for (int i = 0; i < size; i++) {
        GovernedThread governed = get(i);
        if (governed.isHeld() && governed.task.rank() < below) {
          tasks.add(governed.task);
        }
      }
    }
  }

  /** Returns false if the thread is not here. */
  private static boolean moveToEnd(GovernedThread governed) {
    @Nullable GovernedThread[] threads = active;
    int last = size - 1;
    int index = last;
    while (index >= 0 && threads[index] != governed) {
      index--;
    }
    if (index < 0) {
      return false;
    }
    for (; index < last; index++) {
      threads[index] = threads[index + 1];
    }
    threads[last] = governed;
    return true;
  }
}
