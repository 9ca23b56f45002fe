package dev.sponsor.tests.differential;

import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.IntFunction;
import java.util.function.IntSupplier;

/** A lock or a semaphore, seen as shares of a whole: a writer takes all, and a reader one. */
interface Guard {
  int WHOLE = 3;

  /** The classes behind a guard. */
  enum Kind {
    REENTRANT_LOCK,
    READ_WRITE_LOCK,
    SEMAPHORE;

    Guard create(boolean fair) {
      return switch (this) {
        case REENTRANT_LOCK -> {
          var lock = new ReentrantLock(fair);
          yield new OfLocks(unused -> lock, lock::getQueueLength);
        }
        case READ_WRITE_LOCK -> {
          var lock = new ReentrantReadWriteLock(fair);
          yield new OfLocks(
              shares -> shares == WHOLE ? lock.writeLock() : lock.readLock(), lock::getQueueLength);
        }
        case SEMAPHORE -> new OfSemaphore(new Semaphore(WHOLE, fair));
      };
    }

    int drawShares(Step step) {
      return switch (this) {
        case REENTRANT_LOCK -> WHOLE;
        case READ_WRITE_LOCK -> step.oneIn(2) ? WHOLE : 1;
        case SEMAPHORE -> step.between(1, WHOLE);
      };
    }
  }

  /** The ways to wait without giving up in time. */
  enum Way {
    UNINTERRUPTIBLY,
    INTERRUPTIBLY,
    WITH_LONG_TIME_OUT;

    boolean take(Guard guard, int shares) throws InterruptedException {
      if (this == WITH_LONG_TIME_OUT) {
        return guard.tryTake(shares, 1, TimeUnit.HOURS);
      } else if (this == INTERRUPTIBLY) {
        guard.takeInterruptibly(shares);
      } else {
        guard.take(shares);
      }
      return true;
    }
  }

  void take(int shares);

  void takeInterruptibly(int shares) throws InterruptedException;

  boolean tryTake(int shares, long time, TimeUnit unit) throws InterruptedException;

  void give(int shares);

  int queueLength();

  /** A lock for each number of shares. */
  @SuppressWarnings("LockNotBeforeTry") // The caller has the try.
  record OfLocks(IntFunction<Lock> locks, IntSupplier queue) implements Guard {
    @Override
    public void take(int shares) {
      locks.apply(shares).lock();
    }

    @Override
    public void takeInterruptibly(int shares) throws InterruptedException {
      locks.apply(shares).lockInterruptibly();
    }

    @Override
    public boolean tryTake(int shares, long time, TimeUnit unit) throws InterruptedException {
      return locks.apply(shares).tryLock(time, unit);
    }

    @Override
    public void give(int shares) {
      locks.apply(shares).unlock();
    }

    @Override
    public int queueLength() {
      return queue.getAsInt();
    }
  }

  /** A permit for each share. */
  record OfSemaphore(Semaphore semaphore) implements Guard {
    @Override
    public void take(int shares) {
      semaphore.acquireUninterruptibly(shares);
    }

    @Override
    public void takeInterruptibly(int shares) throws InterruptedException {
      semaphore.acquire(shares);
    }

    @Override
    public boolean tryTake(int shares, long time, TimeUnit unit) throws InterruptedException {
      return semaphore.tryAcquire(shares, time, unit);
    }

    @Override
    public void give(int shares) {
      semaphore.release(shares);
    }

    @Override
    public int queueLength() {
      return semaphore.getQueueLength();
    }
  }
}
