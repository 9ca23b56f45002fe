package dev.sponsor.tests.hazards;

import dev.sponsor.tests.Kit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;

/** Cases of lock-order, and their near misses. */
final class Orders {
  private Orders() {}

  @Expect(
      kind = "lock-order",
      says = {"\"twoMonitors-first\" took", "\"twoMonitors-second\" took"})
  static void twoMonitors(Cast cast) throws Exception {
    Account left = new Account();
    Account right = new Account();
    cast.finish("first", () -> left.during(() -> right.during(() -> {})));
    cast.finish("second", () -> right.during(() -> left.during(() -> {})));
  }

  @Expect(
      kind = "lock-order",
      says = {"ReentrantLock@", "Object@"})
  static void lockAndMonitor(Cast cast) throws Exception {
    Lock lock = new ReentrantLock();
    Object monitor = new Object();
    cast.finish("first", () -> inLock(lock, () -> inMonitor(monitor, () -> {})));
    cast.finish("second", () -> inMonitor(monitor, () -> inLock(lock, () -> {})));
  }

  @Expect(kind = "deadlock", error = true)
  static void hasHungAlready(Cast cast) {
    Lock left = new ReentrantLock();
    Lock right = new ReentrantLock();
    CyclicBarrier bothHold = new CyclicBarrier(2);
    cast.start("first", () -> inLock(left, () -> inLockAfter(bothHold, right)));
    cast.start("second", () -> inLock(right, () -> inLockAfter(bothHold, left)));
  }

  static void underCommonGate(Cast cast) throws Exception {
    Object gate = new Object();
    Lock left = new ReentrantLock();
    Lock right = new ReentrantLock();
    cast.finish("first", () -> inMonitor(gate, () -> inLock(left, () -> inLock(right, () -> {}))));
    cast.finish("second", () -> inMonitor(gate, () -> inLock(right, () -> inLock(left, () -> {}))));
  }

  static void manyLocksUnderCommonGate(Cast cast) throws Exception {
    Object gate = new Object();
    List<Lock> rows = locks();
    cast.finish(
        "only",
        () -> {
          for (int seed = 0; seed < 10; seed++) {
            takeAll(locks());
            inMonitor(gate, () -> takeAll(rows));
            Collections.shuffle(rows, new Random(seed));
          }
        });
  }

  @Expect(kind = "lock-order", says = "Account@")
  static void outerLockWasTried(Cast cast) throws Exception {
    Account account = new Account();
    Lock lock = new ReentrantLock();
    cast.finish(
        "only",
        () -> {
          account.during(() -> inLock(lock, () -> {}));
          if (lock.tryLock()) {
            account.during(() -> {});
            lock.unlock();
          }
        });
  }

  static void secondOrderOnlyTries(Cast cast) throws Exception {
    Lock left = new ReentrantLock();
    Lock right = new ReentrantLock();
    Kit.Body tryLeft =
        () -> {
          if (left.tryLock()) {
            left.unlock();
          }
        };
    cast.finish("first", () -> inLock(left, () -> inLock(right, () -> {})));
    cast.finish("second", () -> inLock(right, tryLeft));
  }

  static void enteredAgainOrOneAfterAnother(Cast cast) throws Exception {
    Account left = new Account();
    Account right = new Account();
    cast.finish(
        "only",
        () -> {
          left.during(() -> right.during(() -> left.during(() -> {})));
          right.during(() -> {});
          left.during(() -> {});
        });
  }

  private static List<Lock> locks() {
    return new ArrayList<>(Stream.<Lock>generate(ReentrantLock::new).limit(40).toList());
  }

  private static void takeAll(List<Lock> locks) {
    for (Lock lock : locks) {
      lock.lock();
    }
    for (Lock lock : locks) {
      lock.unlock();
    }
  }

  private static void inLockAfter(CyclicBarrier barrier, Lock lock) throws Exception {
    barrier.await();
    inLock(lock, () -> {});
  }

  private static void inLock(Lock lock, Kit.Body body) throws Exception {
    lock.lock();
    try {
      body.run();
    } finally {
      lock.unlock();
    }
  }

  private static void inMonitor(Object monitor, Kit.Body body) throws Exception {
    synchronized (monitor) {
      body.run();
    }
  }

  private static final class Account {
    synchronized void during(Kit.Body body) throws Exception {
      body.run();
    }
  }
}
