package dev.sponsor.tickets;

import static java.util.Objects.requireNonNull;

import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.requests.CallContext;
import dev.sponsor.requests.RequestRules;
import dev.sponsor.tasks.PriorityScopes;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.BasePriorities;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * The way of a job through a server's pool. While the pool is full, a new request goes:
 *
 * <pre>
 * submit       it is queued as an arrival, and a spare worker is called
 * mustDefer    that one has read it: an urgent one is served there and then
 * submit       any other goes back to the queue, now with its priority
 * </pre>
 *
 * <p>One of the pool's own workers takes the arrival instead, if it is free first.
 */
public final class ServerJobs {
  private static final boolean RULES_NAME_REQUESTS = RuntimeConfig.rules().nameRequests();

  private ServerJobs() {}

  /** Notes that a job, which the current task may submit next, is to read a new request. */
  public static void noteArrival(ThreadTask task, Runnable job) {
    TicketRunner.of(task).arrival = job;
  }

  /** Returns what the pool should queue for a job; null if a ticket that it has will do. */
  @DontInline
  public static @Nullable Runnable submit(
      ThreadTask task, Runnable job, Object pool, boolean full, boolean mayBeArrival) {
    TicketRunner own = task.find(TicketRunner.class);
    Ticket current = own == null ? null : own.current;
    if (own != null && current != null && own.deferring != TicketRunner.NOT_DEFERRING) {
      TicketQueue queue = requireNonNull(current.queue);
      Ticket again =
          new Ticket(job, CallContext.NORMAL, queue, own.deferring, false, current.since);
      own.deferring = TicketRunner.NOT_DEFERRING;
      return queue.takeBack(again) ? null : again;
    }
    boolean arrival = mayBeArrival || (own != null && own.arrival == job);
    if (own != null) {
      own.arrival = null;
    }
    CallContext context = CallContext.orNormal(arrival ? null : CallContext.of(task));
    if (!full || !Priorities.areCarried()) {
      return context == CallContext.NORMAL ? job : new Ticket(job, context);
    }
    WorkerWaits.notePoolIsFull();
    TicketQueue queue = TicketQueue.of(pool, TicketQueue.Use.SERVER);
    return new Ticket(
        job, context, queue, context.priority, arrival && RULES_NAME_REQUESTS, System.nanoTime());
  }

  /** Tells whether the task is a spare worker. */
  public static boolean isSpare(ThreadTask task) {
    TicketRunner own = task.find(TicketRunner.class);
    return own != null && own.spare != null;
  }

  /** Tells whether it is one that has not begun to run its job. Until then it is shared. */
  public static boolean isReading(ThreadTask task) {
    return task.isShared() && isSpare(task);
  }

  /**
   * Tells whether a spare worker must give its job back, by submitting it again.
   *
   * @param target that of the request which it has found, or null if it is no new request
   */
  @DontInline
  public static boolean mustDefer(ThreadTask task, @Nullable String target) {
    TicketRunner own = TicketRunner.of(task);
    int ruled =
        target == null ? RequestRules.NONE : RequestRules.priorityOf(RuntimeConfig.rules(), target);
    int priority = RequestRules.orNormal(ruled);
    if (own.spare == null || (target != null && own.spare.tryServe(own, priority))) {
      PriorityScopes.of(task).shared = false;
      PriorityScopes.of(task).ofJob = (byte) priority;
      BasePriorities.update(task);
      return false;
    }
    own.deferring = priority;
    return true;
  }

  /** Makes the task, if it is a spare worker, run its job after all. */
  public static void stopReading(ThreadTask task) {
    if (isReading(task)) {
      PriorityScopes.of(task).shared = false;
      BasePriorities.update(task);
    }
  }
}
