package dev.sponsor.tests.retention;

import static dev.sponsor.tests.retention.Bursts.MANY;

import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Locks and monitors, each taken inside one that outlives it and around another. */
final class LockOrderBursts {
  private LockOrderBursts() {}

  static void nestedLocks(Bursts bursts) throws Exception {
    Lock outer = new ReentrantLock();
    Lock inner = new ReentrantLock();
    bursts.checkEach(
        MANY,
        () -> {
          Lock middle = new ReentrantLock();
          outer.lock();
          middle.lock();
          inner.lock();
          inner.unlock();
          middle.unlock();
          outer.unlock();
          return middle;
        });
  }

  static void nestedMonitors(Bursts bursts) throws Exception {
    Object outer = new Object();
    Object inner = new Object();
    bursts.checkEach(
        MANY,
        () -> {
          Object middle = new Object();
          synchronized (outer) {
            synchronized (middle) {
              synchronized (inner) {
                return middle;
              }
            }
          }
        });
  }
}
