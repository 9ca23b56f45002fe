package dev.sponsor.observe;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.WaitTotals;
import dev.sponsor.tasks.ThreadTask;
import java.util.ArrayList;
import java.util.List;

/** Adds up waits by base priority, in stripes so that carriers seldom meet. */
final class WaitTally {
  /** Shorter waits are not counted anywhere, so that they write nothing that is shared. */
  static final long SHORTEST_NANOS = 1_000_000;

  private static final int STRIPES = 32;

  // A stripe has these three numbers for each priority, and is guarded by its own monitor.
  private static final int COUNT = 0;
  private static final int TOTAL = 1;
  private static final int LONGEST = 2;
  private static final int WIDTH = 3;

  private final long[][] stripes = new long[STRIPES][WIDTH * (Priorities.MAX + 1)];

  /**
   * Counts a wait that has just ended. A waiter that is woken in vain reports the same wait again,
   * and then only the new part is added.
   */
  void add(ThreadTask task, long since) {
    long now = System.nanoTime();
    if (now - since < SHORTEST_NANOS) {
      return;
    }
    TaskTelemetry seen = TaskTelemetry.of(task);
    boolean again = seen.talliedUntil != 0 && seen.talliedUntil - since > 0;
    long added = now - (again ? seen.talliedUntil : since);
    seen.talliedUntil = now;
    int row = WIDTH * task.base();
    long[] stripe = stripes[(int) (Threads.id(Threads.currentCarrier()) % STRIPES)];
    Pinning.enterShallow();
    try {
      synchronized (stripe) {
        stripe[row + COUNT] += again ? 0 : 1;
        stripe[row + TOTAL] += added;
        stripe[row + LONGEST] = Math.max(stripe[row + LONGEST], now - since);
      }
    } finally {
      Pinning.exit();
    }
  }

  /** A row for each priority that has waited, the highest first. The caller is pinned. */
  List<WaitTotals> totals() {
    List<WaitTotals> rows = new ArrayList<>();
    for (int priority = Priorities.MAX; priority >= Priorities.STAYED; priority--) {
      int row = WIDTH * priority;
      WaitTotals sum = new WaitTotals(priority, 0, 0, 0);
      for (long[] stripe : stripes) {
        synchronized (stripe) {
          sum =
              sum.plus(
                  new WaitTotals(
                      priority, stripe[row + COUNT], stripe[row + TOTAL], stripe[row + LONGEST]));
        }
      }
      if (sum.count() > 0) {
        rows.add(sum);
      }
    }
    return rows;
  }
}
