package dev.sponsor.model;

import org.jspecify.annotations.Nullable;

/** A fact in a {@link Snapshot} that one moment cannot show. Tasks are named by their indexes. */
public sealed interface Observation {
  /**
   * A wait that depends on a less urgent task, which could run and does not.
   *
   * @param waiter the task that waits
   * @param holder the task at the end of its chain of waits
   * @param nanos how long the holder has been kept off the CPU during this wait
   */
  record KeptOff(int waiter, int holder, long nanos) implements Observation {}

  /**
   * A task in a loop that only waits for a value to change.
   *
   * @param spinner the task
   * @param line the loop
   * @param starved one of the less urgent tasks that get no CPU meanwhile
   * @param nanos how long it has been seen there
   */
  record Spin(int spinner, String line, int starved, long nanos) implements Observation {}

  /**
   * Two locks that were taken in both orders.
   *
   * @param earlier the order that was seen first
   * @param later the opposite order
   */
  record Reversal(Nesting earlier, Nesting later) implements Observation {}

  /**
   * One lock, taken while another was held.
   *
   * @param thread the name of the thread
   * @param outer the name of the lock that it held
   * @param outerLine where it took that
   * @param inner the name of the lock that it took next
   * @param innerLine where it took that
   */
  record Nesting(
      String thread,
      String outer,
      @Nullable String outerLine,
      String inner,
      @Nullable String innerLine) {}
}
