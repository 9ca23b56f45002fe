package dev.sponsor.sched.placement;

/** The threads that are on each core, for choosing where one more does the least harm. */
final class CoreLoads {
  private final int[] threads;

  /** For each core that has a thread, the highest of their ranks. */
  private final int[] highest;

  /** That many empty cores, numbered from 0. */
  CoreLoads(int cores) {
    threads = new int[cores];
    highest = new int[cores];
  }

  /** Counts a thread, unless its core is negative, which stands for an unknown one. */
  void add(int core, int rank) {
    if (core >= 0) {
      threads[core]++;
      highest[core] = Math.max(highest[core], rank);
    }
  }

  /** How many threads are on that core; none on an unknown one. */
  int threadsOn(int core) {
    return core < 0 ? 0 : threads[core];
  }

  /** The core with the least urgent threads, then with the fewest, and then the preferred one. */
  int freest(int preferred) {
    int best = Math.max(preferred, 0);
    for (int core = 0; core < threads.length; core++) {
      if (highest[core] != highest[best]
          ? highest[core] < highest[best]
          : threads[core] < threads[best]) {
        best = core;
      }
    }
    return best;
  }
}
