package dev.sponsor.model;

/**
 * The sum of some waits.
 *
 * @param priority the highest base priority among the waiters
 * @param count how many waits there were
 * @param totalNanos their sum
 * @param longestNanos the longest of them
 */
public record WaitTotals(int priority, long count, long totalNanos, long longestNanos) {
  /** The sum of these waits and those. */
  public WaitTotals plus(WaitTotals other) {
    return new WaitTotals(
        Math.max(priority, other.priority),
        count + other.count,
        totalNanos + other.totalNanos,
        Math.max(longestNanos, other.longestNanos));
  }
}
