package dev.sponsor.sched.policy;

import dev.sponsor.model.Priorities;

/** The scale by which tasks are ordered: the priorities, and one above them. */
public final class Ranks {
  /** The rank above every priority: for a grant from the reserve, or an atomic action. */
  public static final int OVERRIDING = Priorities.MAX + 1;

  /** How many ranks there are. It also stands for "none" where the lowest one is wanted. */
  public static final int COUNT = OVERRIDING + 1;

  private Ranks() {}

  /** The lowest rank in a set with one bit for each, or {@link #COUNT} if it is empty. */
  public static int lowest(int ranks) {
    return ranks == 0 ? COUNT : Integer.numberOfTrailingZeros(ranks);
  }
}
