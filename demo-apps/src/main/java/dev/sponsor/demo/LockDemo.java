package dev.sponsor.demo;

import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** An urgent thread needs a lock that a low one holds, and for which other low ones have queued. */
public final class LockDemo {

  private LockDemo() {}

  /** Plays the demo and prints the waits. */
  public static void main(String[] args) {
    Rounds.play(LockDemo::arrange);
  }

  private static Round.Step arrange(Round round) {
    Lock index = new ReentrantLock();
    round.low("indexer", () -> holding(index, round::slowWork));
    for (int i = 1; i <= 3; i++) {
      round.low("reader-" + i, () -> holding(index, () -> {}));
    }
    return () -> holding(index, () -> {});
  }

  private static void holding(Lock lock, Runnable action) {
    lock.lock();
    try {
      action.run();
    } finally {
      lock.unlock();
    }
  }
}
