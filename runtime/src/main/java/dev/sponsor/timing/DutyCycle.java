package dev.sponsor.timing;

/** Keeps a chore to a share of a core: work earns a rest in proportion to its cost. */
public final class DutyCycle {
  private final int restFactor;
  private final long creditNanos;
  private final long longestRestNanos;

  private long paidUpAt;

  /**
   * A chore that has done no work by {@code now}.
   *
   * @param restFactor how many times its cost a piece of work is paid for with
   * @param burstNanos how much work may be done before any rest is due
   * @param longestRestNanos limits the harm of work that was slow only because it met a collection
   */
  public DutyCycle(int restFactor, long burstNanos, long longestRestNanos, long now) {
    this.restFactor = restFactor;
    this.creditNanos = restFactor * burstNanos;
    this.longestRestNanos = longestRestNanos;
    this.paidUpAt = now;
  }

  /** Notes work that has been done. */
  public void charge(long costNanos, long now) {
    long owed = Math.max(paidUpAt - now, 0) + restFactor * costNanos;
    paidUpAt = now + Math.min(owed, creditNanos + longestRestNanos);
  }

  /** How long to rest before more work, or 0. */
  public long rest(long now) {
    return Math.max(paidUpAt - now - creditNanos, 0);
  }
}
