package dev.sponsor.tickets;

import dev.sponsor.entries.EntryPoints;
import dev.sponsor.jdk.Threads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.requests.CallContext;
import dev.sponsor.requests.RequestRules;
import dev.sponsor.requests.SharedThreads;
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
 * <p>One of the pool's own workers takes the arrival instead, if it is free first. Whichever does
 * is <i>reading</i> until it knows the request, and so is held for no other.
 */
public final class ServerJobs {

  private ServerJobs() {}

  /**
   * Makes the current task one of a pool's workers. Between jobs it may be woken for any request.
   */
  public static void hire(ThreadTask worker, Object pool) {
    TicketQueue.of(pool, TicketQueue.Use.SERVER).noteWorker(worker);
    PriorityScopes.of(worker).reading = RuntimeConfig.rules().nameRequests();
    SharedThreads.disinherit(worker);
  }

  /** Says whether the next job that the task submits, or runs at once, is to read a new request. */
  public static void setArrival(ThreadTask task, boolean arrival) {
    TicketRunner.of(task).nextIsArrival = arrival && RuntimeConfig.rules().nameRequests();
  }

  /** Returns what was last said of that, and forgets it. */
  public static boolean takeArrival(ThreadTask task) {
    TicketRunner own = task.find(TicketRunner.class);
    boolean arrival = own != null && own.nextIsArrival;
    if (own != null) {
      own.nextIsArrival = false;
    }
    return arrival;
  }

  /** Returns what the pool should queue for a job; null if a ticket that it has will do. */
  @DontInline
  public static @Nullable Runnable submit(
      ThreadTask task, Runnable job, Object pool, boolean full) {
    boolean arrival = takeArrival(task);
    TicketRunner own = task.find(TicketRunner.class);
    Ticket current = own == null ? null : own.current;
    Ticket ticket;
    if (own != null && current != null && own.deferring != TicketRunner.NOT_DEFERRING) {
      ticket =
          new Ticket(job, CallContext.NORMAL, current.queue, own.deferring, false, current.since);
      own.deferring = TicketRunner.NOT_DEFERRING;
      own.gaveBack = true;
    } else if (EntryPoints.areContextsCarried() || Priorities.areMixed()) {
      CallContext context = CallContext.orNormal(arrival ? null : CallContext.of(task));
      TicketQueue queue = full ? TicketQueue.of(pool, TicketQueue.Use.SERVER) : null;
      ticket =
          new Ticket(
              job,
              context,
              queue,
              context.priority,
              arrival,
              full || EntryPoints.areCounted() ? System.nanoTime() : 0);
    } else {
      return job;
    }
    if (ticket.queue == null) {
      return ticket;
    }
    WorkerWaits.notePoolIsFull();
    return ticket.queue.addWithSurplusTicket(ticket) ? null : ticket;
  }

  /** Tells whether the task has dealt with the jobs of a library's pool. */
  public static boolean hasHadJobs(ThreadTask task) {
    return task.find(TicketRunner.class) != null;
  }

  /** Tells whether the task is a spare worker. */
  public static boolean isSpare(ThreadTask task) {
    TicketRunner own = task.find(TicketRunner.class);
    return own != null && own.spare != null;
  }

  /** Tells whether the task is a spare worker that has given its job back. */
  public static boolean gaveBack(ThreadTask task) {
    TicketRunner own = task.find(TicketRunner.class);
    return own != null && own.gaveBack;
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
      return false;
    }
    own.deferring = priority;
    return true;
  }

  /** Notes that the task runs its job itself, and that this is no new request. */
  public static void stopReading(ThreadTask task) {
    TicketRunner own = TicketRunner.of(task);
    if (own.current != null || Threads.isVirtual(Thread.currentThread())) {
      own.gaveBack = false;
      PriorityScopes.of(task).reading = false;
      BasePriorities.update(task);
    }
  }

  /** Interrupts the pool's spare workers, and waits for them for that long. */
  public static void stop(Object pool, boolean interrupt, long nanos) throws InterruptedException {
    SpareWorkers spares = TicketQueue.of(pool, TicketQueue.Use.SERVER).spares;
    if (spares != null) {
      spares.stop(interrupt, nanos);
    }
  }
}
