package dev.sponsor.jobs;

import dev.sponsor.tasks.ThreadTask;
import org.jspecify.annotations.Nullable;

/** The jobs that wait for a few workers, which the requests of a service share. */
public interface Backlog {
  /** The oldest of the most urgent jobs that could start, unless a worker is known to be free. */
  @Nullable Object mostUrgent(long now);

  /** The priority of a job that {@link #mostUrgent} has returned. */
  int priorityOf(Object job);

  /** Tells whether no job waits, not even for its time. */
  boolean isEmpty();

  /** Tells whether the task is at a job that must end before one of these can start. */
  boolean isBehind(ThreadTask task);
}
