package dev.sponsor.tickets;

import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.tasks.PriorityScopes;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.waits.BasePriorities;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The few threads that a server's pool gets beyond its own while it is full. A request has no
 * priority until somebody has read it, so they read each as it arrives. They serve the urgent ones,
 * and give the rest back to the pool.
 */
final class SpareWorkers implements Runnable, ThreadFactory {
  // One of them only ever reads, so that arrivals are put in order however long the others serve.
  private static final int MOST = 8;
  private static final long KEEP_ALIVE_SECONDS = 10;

  private final TicketQueue queue;
  private final ThreadPoolExecutor threads;
  private final AtomicInteger started = new AtomicInteger();

  /** How many calls have yet to be answered. */
  private final AtomicInteger calls = new AtomicInteger();

  /** Guarded by the queue. */
  private int serving;

  SpareWorkers(TicketQueue queue) {
    this.queue = queue;
    threads =
        new ThreadPoolExecutor(
            MOST, MOST, KEEP_ALIVE_SECONDS, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), this);
    threads.allowCoreThreadTimeOut(true);
  }

  /** The least priority of a request that they serve. */
  static int leastUrgent() {
    return RuntimeConfig.rules().leastUrgentRequest();
  }

  /** Has one of them look at the queue. */
  void call() {
    if (calls.incrementAndGet() > MOST) {
      calls.decrementAndGet();
      return;
    }
    boolean made = false;
    try {
      threads.execute(this);
      made = true;
    } catch (RejectedExecutionException stopped) {
      // The job still has its ticket.
    } finally {
      if (!made) {
        calls.decrementAndGet();
      }
    }
  }

  /** Ends them as their pool ends its own workers, and waits for that long. */
  void stop(boolean interrupt, long nanos) throws InterruptedException {
    threads.shutdown();
    if (interrupt) {
      var unused = threads.shutdownNow();
    }
    if (nanos > 0) {
      var unused = threads.awaitTermination(nanos, TimeUnit.NANOSECONDS);
    }
  }

  boolean isStopped() {
    return threads.isShutdown();
  }

  /** Lets the current worker serve a request of that priority, if it may. */
  boolean tryServe(TicketRunner own, int priority) {
    synchronized (queue) {
      if (priority >= leastUrgent() && !own.serving && serving < MOST - 1) {
        own.serving = true;
        serving++;
      }
      return priority >= leastUrgent() && own.serving;
    }
  }

  @Override
  public Thread newThread(Runnable body) {
    String name = queue.namePrefix() + "spare-" + started.incrementAndGet();
    Thread thread = new Thread(null, body, name, 0, false);
    thread.setDaemon(true);
    thread.setPriority(Priorities.NORMAL);
    // The creator's may be that of one application, which the thread would then keep.
    thread.setContextClassLoader(queue.workersLoader);
    return thread;
  }

  @Override
  public void run() {
    calls.decrementAndGet();
    TicketRunner own = TicketRunner.of(Tasks.current());
    own.spare = this;
    PriorityScopes.of(Tasks.current()).reading = true;
    BasePriorities.update(Tasks.current());
    try {
      for (Ticket next = next(own); next != null; next = next(own)) {
        next.perform();
        Thread.interrupted();
      }
    } finally {
      own.spare = null;
      stopServing(own);
    }
  }

  private @Nullable Ticket next(TicketRunner own) {
    synchronized (queue) {
      stopServing(own);
      Ticket next =
          isStopped()
              ? null
              : queue.takeForSpare(serving < MOST - 1 ? leastUrgent() : Integer.MAX_VALUE);
      if (next != null && !next.arrival) {
        var unused = tryServe(own, next.priority);
      }
      return next;
    }
  }

  private void stopServing(TicketRunner own) {
    synchronized (queue) {
      serving -= own.serving ? 1 : 0;
      own.serving = false;
    }
  }
}
