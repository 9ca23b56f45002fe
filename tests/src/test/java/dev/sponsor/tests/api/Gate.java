package dev.sponsor.tests.api;

import static dev.sponsor.tests.Kit.await;

import java.util.concurrent.atomic.AtomicInteger;

/** Holds tasks at a point in their code. They sleep there, so they sponsor nobody. */
public final class Gate {
  private final AtomicInteger arrivals = new AtomicInteger();
  private volatile boolean open;

  /** Waits until the gate is open. */
  public void pass() {
    arrivals.incrementAndGet();
    await("the gate opens", () -> open);
  }

  /** Waits until this many tasks have come to the gate. */
  public void awaitArrivals(int count) {
    await(count + " at the gate", () -> arrivals.get() >= count);
  }

  /** Lets every task through, now and later. */
  public void open() {
    open = true;
  }
}
