package dev.sponsor.sched.policy;

import dev.sponsor.model.Priorities;

/**
 * The share of the CPU for starved ranks. It ends livelocks without hiding an inversion.
 *
 * <p>Credit builds up with time, and is spent in short grants, which go to the starved ranks in
 * turn. A task qualifies only after a long enough time off the CPU, which caps its own share.
 */
public final class ReserveBudget {
  /** The length of a grant. It leaves room for the last polls within a millisecond. */
  public static final long GRANT_NANOS = 900_000;

  private final double share;
  private final int mostGrants;
  private long credit;
  private int lastRank;

  /** A budget of that share of that many cores. */
  public ReserveBudget(double share, int cores) {
    this.share = share;
    this.mostGrants = 1 + (int) (share * cores);
  }

  /** How many grants may be in use at once. */
  public int mostGrants() {
    return mostGrants;
  }

  /** Earns the credit for a time in which that many cores were withheld. */
  public void earn(long elapsed, int cores) {
    credit = Math.min(credit + (long) (elapsed * share * cores), (mostGrants + 1) * GRANT_NANOS);
  }

  /** Tells whether there is credit for a grant. */
  public boolean canGrant() {
    return credit >= GRANT_NANOS;
  }

  /** The rank whose turn it is to be offered a grant. */
  public int nextRank() {
    lastRank = lastRank % Priorities.MAX + 1;
    return lastRank;
  }

  /** Pays for a grant to a task that has been kept off for that long, if that is long enough. */
  public boolean tryGrant(long keptOffNanos) {
    boolean due = canGrant() && keptOffNanos * share >= GRANT_NANOS;
    credit -= due ? GRANT_NANOS : 0;
    return due;
  }

  /** Settles the difference between what was paid for a grant and what was used of it. */
  public void settle(long usedNanos) {
    credit += GRANT_NANOS - usedNanos;
  }
}
