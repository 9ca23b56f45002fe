package dev.sponsor.timing;

/**
 * Keeps priority order from starving anybody: one that is passed over for long enough goes next.
 */
public final class Seniority {
  private final int fewestPasses;
  private final long patienceNanos;

  private long oldest;
  private int passes;
  private long firstPassedAt;

  /** The oldest is overdue once it has been passed over both that often and for that long. */
  public Seniority(int fewestPasses, long patienceNanos) {
    this.fewestPasses = fewestPasses;
    this.patienceNanos = patienceNanos;
  }

  /** The rule for a pool's jobs or connections, where one turn can be long: a second. */
  public static Seniority forPool() {
    return new Seniority(1, 1_000_000_000);
  }

  /** Tells whether the oldest must go next. */
  public boolean isOverdue(long now) {
    return passes >= fewestPasses && now - firstPassedAt >= patienceNanos;
  }

  /** Notes that somebody has gone: the oldest, or another ahead of it. */
  public void served(boolean theOldest, long now) {
    if (theOldest) {
      passes = 0;
    } else if (passes < fewestPasses && passes++ == 0) {
      firstPassedAt = now;
    }
  }

  /**
   * Both steps, for a caller that would like another to go first. Returns false if the oldest must.
   *
   * @param ticket tells the oldest from its successors, for each of which the count begins anew
   */
  public boolean tryPass(long ticket, long now) {
    passes = ticket == oldest ? passes : 0;
    oldest = ticket;
    boolean overdue = isOverdue(now);
    served(false, now);
    return !overdue;
  }
}
