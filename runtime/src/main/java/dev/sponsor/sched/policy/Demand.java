package dev.sponsor.sched.policy;

/**
 * What wants the cores, apart from the platform threads. It is filled in anew for each deal, which
 * must work when the heap is full.
 */
public final class Demand {
  /** By rank, the virtual threads that wait for a carrier. */
  public final int[] queued = new int[Ranks.COUNT];

  /** By rank, the virtual threads on carriers, apart from those counted in {@link #standIns}. */
  public final int[] mounted = new int[Ranks.COUNT];

  /** By rank, how many of the mounted ones ignore a request to yield. */
  public final int[] ignoring = new int[Ranks.COUNT];

  /** The ranks with a mounted task that ignores a request, for however long; one bit for each. */
  public int ignoringRanks;

  /** How many carriers are so stuck that any rank may have another in their place. */
  public int standIns;

  /** How many virtual threads may run at once. */
  public int parallelism;

  /** How many carriers there can be. */
  public int capacity;

  /** The rank below which {@link CorePolicy#SEARCH_CORES} are left to the agent's search, or 0. */
  public int searchRank;

  /** The rank whose tasks are given one core more than they need, or 0. */
  public int spareCoreRank;

  /** The rank below which no task may run, because the CPU limit is nearly spent, or 0. */
  public int throttledBelow;

  /** A demand for nothing. */
  public Demand() {}
}
