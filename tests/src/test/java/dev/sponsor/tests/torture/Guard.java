package dev.sponsor.tests.torture;

import static dev.sponsor.tests.torture.Round.check;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sponsor.tests.torture.Worker.Step;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;

/** A synchronizer that checks its own exclusion. */
abstract class Guard {
  /** An exclusive holder takes all of this, and a reader one part. */
  private static final int ROOM = 1000;

  private final AtomicInteger occupied = new AtomicInteger();
  private final AtomicLong writes = new AtomicLong();

  /** Only the synchronizer keeps this equal to {@link #writes}. */
  private long plainWrites;

  static Guard random(SplittableRandom random) {
    boolean fair = random.nextInt(4) == 0;
    return switch (random.nextInt(10)) {
      case 0, 1, 2 -> new Monitor();
      case 3, 4 -> new Exclusive(fair);
      case 5 -> new ReadWrite(fair);
      case 6 -> new Stamped();
      case 7 -> new Permits(1, fair);
      case 8 -> new Permits(4, fair);
      default -> new MapBin();
    };
  }

  /** Takes the step inside, unless the worker gives up first. */
  abstract void enter(Worker worker, Step inside) throws InterruptedException;

  abstract boolean isFree();

  final void checkFree() {
    check(isFree() && occupied.get() == 0, this + " is not free");
    check(plainWrites == writes.get(), this + " lost a write");
  }

  final void occupy(int share, Worker worker, Step inside) throws InterruptedException {
    check(occupied.addAndGet(share) <= ROOM, this + " let too many in");
    long before = plainWrites;
    try {
      inside.take(worker);
    } finally {
      if (share == ROOM) {
        plainWrites = before + 1;
        writes.incrementAndGet();
      }
      occupied.addAndGet(-share);
    }
  }

  final void hold(Lock lock, Worker worker, Step inside) throws InterruptedException {
    boolean taken = true;
    switch (worker.form()) {
      case PLAIN -> lockKeepingInterrupt(lock);
      case INTERRUPTIBLE -> lock.lockInterruptibly();
      case TRY -> taken = lock.tryLock();
      case TIMED -> taken = lock.tryLock(worker.nanos(), NANOSECONDS);
    }
    if (taken) {
      try {
        inside.take(worker);
      } finally {
        lock.unlock();
      }
    }
  }

  private static void lockKeepingInterrupt(Lock lock) {
    boolean interrupted = Thread.currentThread().isInterrupted();
    lock.lock();
    check(!interrupted || Thread.currentThread().isInterrupted(), "lock() lost an interrupt");
  }

  @SuppressWarnings("WaitNotInLoop") // It waits for nothing in particular.
  private static void converse(Condition condition, Worker worker) throws InterruptedException {
    if (worker.waits()) {
      long unused = condition.awaitNanos(worker.nanos());
    } else if (worker.oneIn(2)) {
      condition.signal();
    } else {
      condition.signalAll();
    }
  }

  @Override
  public final String toString() {
    return getClass().getSimpleName();
  }

  private static final class Monitor extends Guard {
    @Override
    void enter(Worker worker, Step inside) throws InterruptedException {
      if (worker.oneIn(2)) {
        method(worker, inside);
        return;
      }
      synchronized (this) {
        if (worker.oneIn(4)) {
          method(worker, inside);
        } else {
          occupy(ROOM, worker, inside);
        }
      }
    }

    @SuppressWarnings("WaitNotInLoop") // It waits for nothing in particular.
    private synchronized void method(Worker worker, Step inside) throws InterruptedException {
      if (worker.waits()) {
        wait(1);
      } else if (worker.oneIn(2)) {
        notify();
      } else {
        notifyAll();
      }
      occupy(ROOM, worker, inside);
    }

    @Override
    synchronized boolean isFree() {
      return true;
    }
  }

  private static final class Exclusive extends Guard {
    private final ReentrantLock lock;
    private final Condition condition;

    Exclusive(boolean fair) {
      lock = new ReentrantLock(fair);
      condition = lock.newCondition();
    }

    @Override
    void enter(Worker worker, Step inside) throws InterruptedException {
      hold(lock, worker, unused -> held(worker, inside));
    }

    private void held(Worker worker, Step inside) throws InterruptedException {
      int holds = lock.getHoldCount();
      converse(condition, worker);
      check(holds > 0 && lock.getHoldCount() == holds, "the hold count changed");
      if (worker.oneIn(5)) {
        enter(worker, inside);
      } else {
        occupy(ROOM, worker, inside);
      }
    }

    @Override
    boolean isFree() {
      return !lock.isLocked() && lock.getQueueLength() == 0 && !lock.hasQueuedThreads();
    }
  }

  private static final class ReadWrite extends Guard {
    private final ReentrantReadWriteLock lock;
    private final Condition condition;

    ReadWrite(boolean fair) {
      lock = new ReentrantReadWriteLock(fair);
      condition = lock.writeLock().newCondition();
    }

    @Override
    void enter(Worker worker, Step inside) throws InterruptedException {
      if (worker.oneIn(2)) {
        hold(lock.readLock(), worker, unused -> read(worker, inside));
      } else {
        hold(lock.writeLock(), worker, unused -> write(worker, inside));
      }
    }

    private void read(Worker worker, Step inside) throws InterruptedException {
      check(lock.getReadHoldCount() > 0, "a reader holds nothing");
      if (worker.oneIn(5)) {
        hold(lock.readLock(), worker, unused -> read(worker, inside));
      } else {
        occupy(1, worker, inside);
      }
    }

    private void write(Worker worker, Step inside) throws InterruptedException {
      converse(condition, worker);
      check(lock.getWriteHoldCount() == 1, "a writer does not hold the lock once");
      occupy(ROOM, worker, inside);
      if (worker.oneIn(5)) {
        hold(lock.readLock(), worker, Worker::spin);
      }
    }

    @Override
    boolean isFree() {
      return !lock.isWriteLocked() && lock.getReadLockCount() == 0 && !lock.hasQueuedThreads();
    }
  }

  private static final class Stamped extends Guard {
    private final StampedLock lock = new StampedLock();

    @Override
    void enter(Worker worker, Step inside) throws InterruptedException {
      if (worker.oneIn(2)) {
        hold(lock.asReadLock(), worker, unused -> occupy(1, worker, inside));
      } else {
        hold(lock.asWriteLock(), worker, unused -> occupy(ROOM, worker, inside));
      }
    }

    @Override
    boolean isFree() {
      return !lock.isWriteLocked() && !lock.isReadLocked();
    }
  }

  private static final class Permits extends Guard {
    private final int size;
    private final Semaphore semaphore;

    Permits(int size, boolean fair) {
      this.size = size;
      semaphore = new Semaphore(size, fair);
    }

    @Override
    void enter(Worker worker, Step inside) throws InterruptedException {
      int count = worker.oneIn(4) ? size : worker.oneIn(3) ? (size + 1) / 2 : 1;
      boolean taken = true;
      switch (worker.form()) {
        case PLAIN -> semaphore.acquireUninterruptibly(count);
        case INTERRUPTIBLE -> semaphore.acquire(count);
        case TRY -> taken = semaphore.tryAcquire(count);
        case TIMED -> taken = semaphore.tryAcquire(count, worker.nanos(), NANOSECONDS);
      }
      if (taken) {
        try {
          occupy(count * ROOM / size, worker, inside);
        } finally {
          semaphore.release(count);
        }
      }
    }

    @Override
    boolean isFree() {
      return semaphore.availablePermits() == size && !semaphore.hasQueuedThreads();
    }
  }

  /** A monitor inside the JDK, which no rewritten code announces. */
  private static final class MapBin extends Guard {
    private final ConcurrentHashMap<String, String> map = new ConcurrentHashMap<>();

    MapBin() {
      map.put("key", "value");
    }

    @Override
    void enter(Worker worker, Step inside) {
      map.compute(
          "key",
          (key, value) -> {
            worker.attempt(unused -> occupy(ROOM, worker, inside));
            return value;
          });
    }

    @Override
    boolean isFree() {
      return map.replace("key", "value") != null;
    }
  }
}
