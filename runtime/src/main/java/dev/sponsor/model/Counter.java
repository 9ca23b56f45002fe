package dev.sponsor.model;

import java.util.concurrent.atomic.AtomicLong;

/**
 * What the agent has done since it started. Each is counted on a path that is slow already.
 *
 * <p>Reports and JMX derive their names from these, so a constant is never renamed.
 */
public enum Counter {
  /** A waiter raised the effective priority of another task. */
  SPONSORSHIPS,
  /** A thread gave up its core for a more urgent one. */
  PREEMPTIONS,
  /** A lock, a permit or a turn at a monitor was given to a waiter for its priority. */
  HAND_OFFS,
  /** A carrier was started beyond the parallelism, for one that was blocked or answered no poll. */
  STAND_INS,
  /** A starved task was given a turn from the reserve. */
  RESERVE_GRANTS,
  /** Guessed producers used up their budget without ending the wait. */
  LAPSED_GUESSES;

  @SuppressWarnings("ImmutableEnumChecker") // Counting is what a constant is for.
  private final AtomicLong total = new AtomicLong();

  /** Counts one more. */
  public void increment() {
    total.incrementAndGet();
  }

  /** How many there have been. */
  public long total() {
    return total.get();
  }
}
