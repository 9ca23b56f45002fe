package dev.sponsor.tests.api;

import static dev.sponsor.tests.Kit.await;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;

/**
 * Holds tasks at a point in their code. They park there on nothing, so they sponsor nobody, and a
 * policy that prefers members that are awake sees no difference between them.
 */
public final class Gate {
  private final List<Thread> arrivals = new CopyOnWriteArrayList<>();
  private volatile boolean open;

  /** Waits until the gate is open. */
  public void pass() {
    arrivals.add(Thread.currentThread());
    while (!open) {
      LockSupport.park();
    }
  }

  /** Waits until this many tasks are parked at the closed gate. */
  public void awaitArrivals(int count) {
    await(
        count + " at the gate",
        () -> arrivals.stream().filter(t -> t.getState() == Thread.State.WAITING).count() >= count);
  }

  /** Lets every task through, now and later. */
  public void open() {
    open = true;
    arrivals.forEach(LockSupport::unpark);
  }
}
