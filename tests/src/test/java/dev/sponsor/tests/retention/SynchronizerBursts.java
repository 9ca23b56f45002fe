package dev.sponsor.tests.retention;

import static dev.sponsor.tests.retention.Bursts.MANY;

import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;

/** Synchronizers, each used once by a thread that outlives them. */
final class SynchronizerBursts {
  private SynchronizerBursts() {}

  static void latches(Bursts bursts) throws Exception {
    bursts.checkEach(
        MANY,
        () -> {
          CountDownLatch latch = new CountDownLatch(1);
          latch.countDown();
          latch.await();
          return latch;
        });
  }

  static void queues(Bursts bursts) throws Exception {
    AtomicInteger made = new AtomicInteger();
    bursts.checkEach(
        MANY,
        () -> {
          BlockingQueue<String> queue =
              made.incrementAndGet() % 2 == 0
                  ? new ArrayBlockingQueue<>(1)
                  : new LinkedBlockingQueue<>();
          queue.put("item");
          queue.take();
          return queue;
        });
  }

  static void conditions(Bursts bursts) throws Exception {
    Lock lock = new ReentrantLock();
    bursts.checkEach(
        MANY,
        () -> {
          Condition condition = lock.newCondition();
          lock.lock();
          condition.signalAll();
          lock.unlock();
          return condition;
        });
  }

  static void semaphores(Bursts bursts) throws Exception {
    bursts.checkEach(
        MANY,
        () -> {
          Semaphore semaphore = new Semaphore(1);
          semaphore.acquire();
          semaphore.release();
          return semaphore;
        });
  }

  static void semaphoresNeverReleased(Bursts bursts) throws Exception {
    bursts.checkEach(
        MANY,
        () -> {
          Semaphore semaphore = new Semaphore(1);
          semaphore.acquire();
          return semaphore;
        });
  }

  static void readLocks(Bursts bursts) throws Exception {
    bursts.checkEach(
        MANY,
        () -> {
          Lock lock = new ReentrantReadWriteLock().readLock();
          lock.lock();
          lock.unlock();
          return lock;
        });
  }

  static void readLocksNeverReleased(Bursts bursts) throws Exception {
    bursts.checkEach(
        MANY,
        () -> {
          Lock lock = new ReentrantReadWriteLock().readLock();
          lock.lock();
          return lock;
        });
  }

  static void stampedLocks(Bursts bursts) throws Exception {
    bursts.checkEach(
        MANY,
        () -> {
          StampedLock lock = new StampedLock();
          lock.unlockRead(lock.readLock());
          lock.unlockWrite(lock.writeLock());
          return lock;
        });
  }
}
