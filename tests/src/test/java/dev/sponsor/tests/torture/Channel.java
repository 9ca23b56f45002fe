package dev.sponsor.tests.torture;

import static dev.sponsor.tests.torture.Round.check;

import java.util.ArrayDeque;
import java.util.SplittableRandom;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.atomic.AtomicLong;

/** Passes numbers on with waits that have no time-out, so that one lost signal stops the round. */
abstract class Channel {
  private final AtomicLong balance = new AtomicLong();

  static Channel random(SplittableRandom random) {
    return switch (random.nextInt(6)) {
      case 0, 1 -> new OnMonitor();
      case 2 -> new OnSemaphores();
      case 3 -> new OnQueue(new ArrayBlockingQueue<>(2, random.nextBoolean()));
      case 4 -> new OnQueue(new LinkedBlockingQueue<>(2));
      default -> new OnQueue(new SynchronousQueue<>());
    };
  }

  abstract void put(long item) throws InterruptedException;

  abstract long take() throws InterruptedException;

  final void produce(Worker worker) throws InterruptedException {
    long item = worker.nanos();
    worker.insist(unused -> put(item));
    balance.addAndGet(item);
    worker.step(0);
  }

  final void consume(Worker worker) throws InterruptedException {
    worker.insist(unused -> balance.addAndGet(-take()));
    worker.step(0);
  }

  final void checkEmpty() {
    check(balance.get() == 0, this + " lost or repeated an item");
  }

  @Override
  public final String toString() {
    return getClass().getSimpleName();
  }

  private static final class OnMonitor extends Channel {
    private final ArrayDeque<Long> items = new ArrayDeque<>();

    @Override
    synchronized void put(long item) throws InterruptedException {
      while (items.size() == 2) {
        wait();
      }
      items.add(item);
      notifyAll();
    }

    @Override
    synchronized long take() throws InterruptedException {
      while (items.isEmpty()) {
        wait();
      }
      notifyAll();
      return items.remove();
    }
  }

  private static final class OnSemaphores extends Channel {
    private final Semaphore empty = new Semaphore(1);
    private final Semaphore full = new Semaphore(0);
    private long slot;

    @Override
    void put(long item) throws InterruptedException {
      empty.acquire();
      slot = item;
      full.release();
    }

    @Override
    long take() throws InterruptedException {
      full.acquire();
      long item = slot;
      empty.release();
      return item;
    }
  }

  private static final class OnQueue extends Channel {
    private final BlockingQueue<Long> queue;

    OnQueue(BlockingQueue<Long> queue) {
      this.queue = queue;
    }

    @Override
    void put(long item) throws InterruptedException {
      queue.put(item);
    }

    @Override
    long take() throws InterruptedException {
      return queue.take();
    }
  }
}
