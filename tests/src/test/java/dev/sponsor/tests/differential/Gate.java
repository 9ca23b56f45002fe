package dev.sponsor.tests.differential;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** Keeps tasks running until it is opened, so that a step knows what each worker is doing. */
final class Gate {
  private final CountDownLatch open = new CountDownLatch(1);
  private final AtomicInteger arrivals = new AtomicInteger();

  /** Waits until the gate opens, and returns true, or until an interrupt. */
  boolean pass() {
    arrivals.incrementAndGet();
    try {
      open.await();
      return true;
    } catch (InterruptedException e) {
      return false;
    }
  }

  /** The same, but an interrupt stays pending, so it does not matter which came first. */
  void passKeepingInterrupt() {
    if (!pass()) {
      Thread.currentThread().interrupt();
    }
  }

  void open() {
    open.countDown();
  }

  int arrivals() {
    return arrivals.get();
  }

  void awaitArrivals(int count) {
    Await.until(count + " tasks run", () -> arrivals() >= count);
  }
}
