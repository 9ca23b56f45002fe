package dev.sponsor.sched;

import dev.sponsor.model.Priorities;

/**
 * Makes room for a thread of the agent while it does a short piece of work that an urgent task
 * waits for. The system would share the cores between it and less urgent tasks.
 */
public final class SearchCoreReservation {

  // The thread may block, even on something that a task which made room for it has.
  private static final long LONGEST_NANOS = 3_000_000;

  // Stopping and restarting carriers is too dear to do for every search of a busy program.
  private static final long REST_NANOS = 20_000_000;

  private static volatile int rank;
  private static volatile long until = System.nanoTime() - REST_NANOS;

  private SearchCoreReservation() {}

  /**
   * Takes cores from the tasks below that priority, unless that was done lately. One thread runs
   * these searches.
   */
  public static void begin(int priority) {
    long now = System.nanoTime();
    if (now - until >= REST_NANOS) {
      until = now + LONGEST_NANOS;
      rank = priority;
      CoreAllocator.balance();
    }
  }

  /** Gives the cores back, if they were taken. */
  public static void end() {
    if (rank != Priorities.STAYED) {
      rank = Priorities.STAYED;
      CoreAllocator.balance();
    }
  }

  /** The rank that lower ones must make room for, or 0. */
  static int rank(long now) {
    return now - until < 0 ? rank : Priorities.STAYED;
  }
}
