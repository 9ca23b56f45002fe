package dev.sponsor.sched.policy;

import dev.sponsor.model.Priorities;

/**
 * Keeps less urgent tasks from spending a container's quota, after which the system would stop the
 * urgent ones too.
 *
 * <p>Nobody can tell when the system's period begins, so the process must stay within the quota in
 * any period. It earns most of the quota at an even rate, saves almost none of it, and pays for all
 * the CPU time that it uses. The deeper it is in debt, the higher the ranks that are stopped. The
 * most urgent of the last few seconds never is. Nor is the normal priority: a server's own threads
 * have that, and urgent requests pass through them.
 */
public final class QuotaBudget {
  // The rest is for the debt, and for threads that cannot be stopped, such as the JIT's.
  private static final double EARNED_SHARE = 0.85;

  // Shares of one period's quota.
  private static final double MOST_SAVED = 0.02;
  private static final double DEBT_PER_RANK = 0.01;
  private static final double MOST_DEBT = 0.2;

  static final long MEMORY_NANOS = 5_000_000_000L;

  private double balance;
  private long chargedAt;
  private long cpuTimeCharged;
  private int urgentRank;
  private long urgentAt;

  /** A budget with no debt. */
  public QuotaBudget() {}

  /** Notes the ranks that want a core, one bit for each. */
  public void noteWanting(int ranks, long now) {
    int highest = Priorities.highest(ranks & ~(1 << Ranks.OVERRIDING));
    if (highest >= urgentRank || now - urgentAt > MEMORY_NANOS) {
      urgentRank = highest;
      urgentAt = now;
    }
  }

  /** Tells whether one of these ranks may have to be stopped. */
  public boolean concerns(int ranks) {
    return Ranks.lowest(ranks) < lowestSpared();
  }

  /** Takes the process's CPU time, and returns the rank below which no task may run, or 0. */
  public int charge(long cpuTime, long quotaNanos, long periodNanos, long now) {
    double earned = EARNED_SHARE * (now - chargedAt) / periodNanos;
    double spent = (double) (cpuTime - cpuTimeCharged) / quotaNanos;
    // What was used a period ago no longer counts with the system.
    balance = now - chargedAt > periodNanos ? 0 : balance + earned - spent;
    balance = Math.max(Math.min(balance, MOST_SAVED), -MOST_DEBT);
    chargedAt = now;
    cpuTimeCharged = cpuTime;
    return balance >= 0
        ? 0
        : Math.min(1 + (int) Math.ceil(-balance / DEBT_PER_RANK), lowestSpared());
  }

  private int lowestSpared() {
    return Math.min(urgentRank, Priorities.NORMAL);
  }
}
