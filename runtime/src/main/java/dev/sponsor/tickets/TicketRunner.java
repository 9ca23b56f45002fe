package dev.sponsor.tickets;

import dev.sponsor.tasks.TaskAttachment;
import dev.sponsor.tasks.ThreadTask;
import org.jspecify.annotations.Nullable;

/** The tickets that a task is running. */
final class TicketRunner extends TaskAttachment {
  static final int NOT_DEFERRING = -1;

  /** The innermost. */
  volatile @Nullable Ticket current;

  // Of the first request in that job: its target, how long it was queued, and whether that has been
  // considered for a report.
  @Nullable String target;
  long waitedNanos;
  boolean considered;

  /** If it is a spare worker, those that it is among. */
  @Nullable SpareWorkers spare;

  /** Whether, as a spare worker, it counts as serving a request. */
  boolean serving;

  /** The priority of the request that it is about to give back to the pool. */
  int deferring = NOT_DEFERRING;

  /** The job that the task, as a server's selector, has made for a new request. */
  @Nullable Object arrival;

  private TicketRunner() {}

  static TicketRunner of(ThreadTask task) {
    TicketRunner present = task.find(TicketRunner.class);
    return present != null ? present : task.attach(new TicketRunner());
  }

  void ended(@Nullable Ticket outer) {
    current = outer;
    considered = false;
    target = null;
    deferring = NOT_DEFERRING;
  }

  @Override
  protected void taskEnded() {
    spare = null;
    arrival = null;
  }
}
