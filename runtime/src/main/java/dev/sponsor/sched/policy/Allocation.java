package dev.sponsor.sched.policy;

/** What the last deal decided. A set of ranks has one bit for each. */
public final class Allocation {
  /** By rank, how many carriers may be busy if one is to mount such a task. It never falls. */
  public final int[] carrierLimits = new int[Ranks.COUNT];

  /** By rank, how many virtual threads should be mounted. */
  public final int[] served = new int[Ranks.COUNT];

  /** The ranks that want a core, not counting stayed tasks. */
  public int wanting;

  /** The ranks with a task that is kept off the cores. */
  public int keptOff;

  /** The ranks that want a core and have none at all. */
  public int starved;

  /** The ranks with a platform thread that may run. */
  public int platformRunning;

  /** The ranks between which a running task can move without changing who has a core. */
  public int uncontested;

  /** Whether a platform thread is held, or is going to be. */
  public boolean holding;

  /** Whether ranks compete for the cores. */
  public boolean contested;

  /** The highest rank with a platform thread that has been woken, and may not have run yet. */
  public int highestExpected;

  /** The highest priority that has wanted a core lately. */
  public int highestLately;

  Allocation() {}
}
