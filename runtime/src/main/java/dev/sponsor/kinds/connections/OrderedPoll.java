package dev.sponsor.kinds.connections;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.backport.Lists;
import dev.sponsor.jdk.Classes;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.sched.Polls;
import dev.sponsor.tasks.TaskAttachment;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.timing.Seniority;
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
public final class OrderedPoll {
  private static final class Server extends RecordAttachment {
    volatile @Nullable OrderedPoll polls;
  }

  /** The calls that repeat a hand-over have the same hook as the first. */
  private static final class HandingOver extends TaskAttachment {
    boolean repeating;
  }

  private static final class Waiter implements WaiterOrder.Candidate {
    final ThreadTask task;
    final Thread thread = Thread.currentThread();
    final long since;
    volatile @Nullable Object item;

    /** Set before it clears its interrupt status. */
    volatile boolean interrupted;

    /** Whether its own poll of the queue has timed out. */
    boolean foundNothing;

    Waiter(ThreadTask task, long since) {
      this.task = task;
      this.since = since;
    }

    @Override
    public int priority() {
      return task.effective();
    }

    @Override
    public long since() {
      return since;
    }
  }

  @GuardedBy("this")
  private final List<Waiter> waiters = new ArrayList<>();

  @GuardedBy("this")
  private final Seniority seniority = Seniority.forPool();

  private volatile @Nullable Waiter fetcher;
  private volatile @Nullable ObjectRecord queueServed;

  OrderedPoll() {}

  /** The one whose waiters would otherwise be in that queue, if any. */
  public static @Nullable OrderedPoll serving(Object queue) {
    Server server = ObjectTable.find(queue, Server.class);
    return server == null ? null : server.polls;
  }

  /** Tells whether this is its queue: the first that it was asked about. */
  public boolean serves(BlockingQueue<?> queue) {
    if (extendsQueueOfJdk(queue.getClass())) {
      return false;
    }
    ObjectRecord served = queueServed;
    if (served == null || served.refersTo(null)) {
      served = adopt(ObjectTable.of(queue));
      served.attach(new Server()).polls = this;
    }
    return served.refersTo(queue);
  }

  /**
   * Such a subclass's methods must run as often as the pool calls them, and on the same threads.
   */
  private static boolean extendsQueueOfJdk(Class<?> type) {
    Class<?> parent = type;
    while (!Classes.isOfJavaBase(parent)) {
      parent = requireNonNull(parent.getSuperclass());
    }
    return parent != type && BlockingQueue.class.isAssignableFrom(parent);
  }

  /**
   * Repeats a hand-over that found nobody in the queue, for as long as somebody waits here who
   * would have been there. The next fetcher is on its way. Returns false if nobody takes the item.
   */
  public boolean handOver(ThreadTask task, BlockingQueue<Object> queue, Object item) {
    HandingOver state = fetcher == null ? null : task.attach(new HandingOver());
    if (state == null || state.repeating) {
      return false;
    }
    boolean taken = false;
    state.repeating = true;
    try {
      while (!taken && fetcher != null) {
        Thread.yield();
        taken =
            queue instanceof TransferQueue<Object> direct
                ? direct.tryTransfer(item)
                : queue.offer(item);
      }
    } finally {
      state.repeating = false;
    }
    return taken;
  }

  /** How many consumers wait, given that many in the queue itself, where only the fetcher is. */
  public int waitingConsumers(int inQueue) {
    Pinning.enterShallow();
    try {
      synchronized (this) {
        return waiters.isEmpty() ? inQueue : waiters.size() + Math.max(inQueue - 1, 0);
      }
    } finally {
      Pinning.exit();
    }
  }

  /** Does what {@link BlockingQueue#poll(long, TimeUnit)} does. */
  public @Nullable Object poll(ThreadTask task, BlockingQueue<?> queue, long nanos, long since)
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
    return waiter.item != null || waiter.foundNothing
        ? waiter.item
        : queue.poll(0, TimeUnit.NANOSECONDS);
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
          waiter.foundNothing = true;
          return;
        }
        passOn(item, waiter);
      }
    }
  }

  private ObjectRecord adopt(ObjectRecord queue) {
    Pinning.enterShallow();
    try {
      synchronized (this) {
        ObjectRecord served = queueServed;
        ObjectRecord chosen = served == null || served.refersTo(null) ? queue : served;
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

        if (fetcher == waiter) {
          next = waiters.isEmpty() ? null : Lists.last(waiters);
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
  @GuardedBy("this")
  private Waiter choose(Waiter fetching) {
    try {
      List<Waiter> candidates = new ArrayList<>();
      for (Waiter waiter : waiters) {
        if (waiter == fetching || !(Threads.isInterrupted(waiter.thread) || waiter.interrupted)) {
          candidates.add(waiter);
        }
      }
      return candidates.isEmpty()
          ? fetching
          : WaiterOrder.choose(candidates, seniority, System.nanoTime());
    } catch (OutOfMemoryError e) {
      // The item has left the queue, and must go to somebody.
      return fetching;
    }
  }
}
