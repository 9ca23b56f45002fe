package dev.sponsor.sync;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.sched.Polls;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TransferQueue;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Serves the waiters of a connection pool's queue by priority.
 *
 * <p>One waiter at a time, the fetcher, polls the real queue, and gives what it gets to the most
 * urgent waiter. Each waiter keeps the deadline that the pool gave its own poll, so the pool's
 * time-out and its exception are unchanged.
 */
final class Turnstile {
  // After being passed over for this long, the oldest waiter is served whatever its priority.
  private static final long SENIORITY_NANOS = 1_000_000_000;

  private static final class Waiter {
    final ThreadTask task;
    final Thread thread = Thread.currentThread();
    final long since;
    volatile @Nullable Object item;

    /** Set before it clears its interrupt status. */
    volatile boolean interrupted;

    Waiter(ThreadTask task, long since) {
      this.task = task;
      this.since = since;
    }
  }

  /** The means for a pool whose queue is none of the JDK's. */
  final SignalRelay relay = new SignalRelay();

  // Guarded by this object's monitor.
  private final List<Waiter> waiters = new ArrayList<>();
  private @Nullable Waiter passedOver;
  private long passedOverSince;

  private volatile @Nullable Waiter fetcher;
  private volatile @Nullable Ledger queueServed;

  /** Tells whether this is the turnstile's queue: the first that it was asked about. */
  boolean serves(BlockingQueue<?> queue) {
    Ledger served = queueServed;
    if (served == null || served.refersTo(null)) {
      served = adopt(Ledgers.of(queue));
      served.details().turnstile = this;
    }
    return served.refersTo(queue);
  }

  /**
   * Repeats a hand-over that found nobody in the queue, for as long as somebody waits here who
   * would have been there. The next fetcher is on its way. Returns false if nobody takes the item.
   */
  boolean handOver(BlockingQueue<Object> queue, Object item) {
    boolean interrupted = false;
    boolean taken = false;
    while (!taken && fetcher != null) {
      try {
        Thread.yield();
        taken =
            queue instanceof TransferQueue<Object> direct
                ? direct.tryTransfer(item, 0, TimeUnit.NANOSECONDS)
                : queue.offer(item, 0, TimeUnit.NANOSECONDS);
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    return taken;
  }

  /** Does what {@link BlockingQueue#poll(long, TimeUnit)} does. */
  @Nullable Object poll(ThreadTask task, BlockingQueue<?> queue, long nanos, long since)
      throws InterruptedException {
    long deadline = System.nanoTime() + nanos;
    Waiter waiter = new Waiter(task, since);
    // Whatever is passed on must arrive, so there has to be stack for the rest.
    Pinning.enter();
    try {
      join(waiter);
    } finally {
      Pinning.exit();
    }
    // Any waiter may have to fetch for the most urgent one, and none uses the CPU for long.
    Polls.beginAtomic(task);
    try {
      await(waiter, queue, deadline);
    } catch (InterruptedException e) {
      leave(waiter);
      if (waiter.item == null) {
        throw e;
      }
      Thread.currentThread().interrupt();
    } finally {
      leave(waiter);
      Polls.endAtomic(task);
    }
    // A waiter that never got to fetch must not time out while the queue has something.
    return waiter.item != null ? waiter.item : queue.poll();
  }

  private void await(Waiter waiter, BlockingQueue<?> queue, long deadline)
      throws InterruptedException {
    while (waiter.item == null) {
      long remaining = deadline - System.nanoTime();
      if (Threads.isInterrupted(waiter.thread)) {
        waiter.interrupted = true;
        Thread.interrupted();
        throw new InterruptedException();
      } else if (remaining <= 0) {
        return;
      } else if (fetcher != waiter) {
        LockSupport.parkNanos(this, remaining);
      } else {
        Object item = queue.poll(remaining, TimeUnit.NANOSECONDS);
        if (item == null) {
          return;
        }
        passOn(item, waiter);
      }
    }
  }

  private Ledger adopt(Ledger queue) {
    Pinning.enterShallow();
    try {
      synchronized (this) {
        Ledger served = queueServed;
        Ledger chosen = served == null || served.refersTo(null) ? queue : served;
        queueServed = chosen;
        return chosen;
      }
    } finally {
      Pinning.exit();
    }
  }

  private synchronized void join(Waiter waiter) {
    int index = waiters.size();
    while (index > 0 && waiter.since - waiters.get(index - 1).since < 0) {
      index--;
    }
    waiters.add(index, waiter);
    if (fetcher == null) {
      fetcher = waiter;
    }
  }

  private void leave(Waiter waiter) {
    Waiter next = null;
    Pinning.enterShallow();
    try {
      synchronized (this) {
        waiters.remove(waiter);
        passedOver = passedOver == waiter ? null : passedOver;
        if (fetcher == waiter) {
          next = waiters.isEmpty() ? null : waiters.getLast();
          fetcher = next;
        }
      }
    } finally {
      Pinning.exit();
    }
    if (next != null) {
      LockSupport.unpark(next.thread);
    }
  }

  private void passOn(Object item, Waiter from) {
    Waiter served;
    Pinning.enterShallow();
    try {
      synchronized (this) {
        served = choose(from);
        served.item = item;
        waiters.remove(served);
      }
    } finally {
      Pinning.exit();
    }
    if (served != from) {
      LockSupport.unpark(served.thread);
    }
  }

  /** A waiter that has been interrupted must throw, unless it is the one that has the item. */
  private Waiter choose(Waiter fetching) {
    Waiter oldest = null;
    Waiter best = null;
    for (Waiter waiter : waiters) {
      if (waiter == fetching || !(Threads.isInterrupted(waiter.thread) || waiter.interrupted)) {
        oldest = oldest == null ? waiter : oldest;
        best = best == null || waiter.task.effective() > best.task.effective() ? waiter : best;
      }
    }
    if (oldest == null || best == null) {
      return fetching;
    }
    long now = System.nanoTime();
    if (best != oldest && passedOver != oldest) {
      passedOver = oldest;
      passedOverSince = now;
    }
    if (best == oldest || now - passedOverSince >= SENIORITY_NANOS) {
      passedOver = null;
      return oldest;
    }
    return best;
  }
}
