package dev.sponsor.model;

import java.util.List;

/**
 * One wait of an urgent task, and what the tasks around it did. Times are {@link System#nanoTime}.
 *
 * @param place where it waited, and for what
 * @param since when the wait began
 * @param until when it ended, or when it was last seen to go on
 * @param watchedUntil when the lanes end
 * @param contested whether less urgent tasks were kept off the CPU meanwhile
 * @param lanes the waiter, then those that it depended on, then others that wanted the CPU
 */
public record WaitTrace(
    Place place, long since, long until, long watchedUntil, boolean contested, List<Lane> lanes) {
  /** How long the wait lasted. */
  public long nanos() {
    return until - since;
  }

  /**
   * A line of the program that waits.
   *
   * @param site the line, as a stack trace shows it
   * @param resource the kind of thing that it waits for
   */
  public record Place(String site, String resource) {
    // Written out, because a record's own methods need invokedynamic.
    @Override
    public boolean equals(Object other) {
      return other instanceof Place place
          && site.equals(place.site)
          && resource.equals(place.resource);
    }

    @Override
    public int hashCode() {
      return site.hashCode();
    }
  }

  /**
   * What one task did.
   *
   * @param name its thread's name
   * @param base its base priority
   * @param changes in order of time; the first may be older than the wait
   */
  public record Lane(String name, int base, List<Change> changes) {}

  /**
   * What a task did from one moment until its next change.
   *
   * @param at that moment
   * @param state whether it had the CPU
   * @param effective its effective priority
   * @param boosted whether that was borrowed
   */
  public record Change(long at, State state, int effective, boolean boosted) {}

  /** Whether a task has the CPU. */
  public enum State {
    RUNNING,
    READY,
    WAITING,
    ENDED
  }
}
