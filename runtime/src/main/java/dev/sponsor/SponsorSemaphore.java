package dev.sponsor;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.concurrent.Semaphore;

/**
 * A counting semaphore whose waiters sponsor a {@link SponsorClass}: the tasks that can release it.
 * Waiters are admitted by effective priority, and in order of arrival within one. As with a
 * non-fair {@link Semaphore}, a task that arrives while a permit is free may take it.
 *
 * <p>An <em>entry action</em> runs as a permit is taken, and an <em>exit action</em> just before
 * one is given back. The task is neither preempted nor stayed between the action and the change of
 * permits, so an action can change classes without leaving a moment in which the waiters sponsor
 * the wrong one. Keep actions short, and do not block in them. They do not exclude one another.
 *
 * {@snippet :
 * SponsorClass users = SponsorClass.maxPriority();
 * SponsorSemaphore slots = new SponsorSemaphore(4, users);
 *
 * slots.acquire(() -> users.add(Thread.currentThread()));
 * try {
 *   render(page);
 * } finally {
 *   slots.release(() -> users.remove(Thread.currentThread()));
 * }
 * }
 */
public final class SponsorSemaphore {
  private final Semaphore permits;

  /** Keeps {@link #sponsored} and the agent in agreement when redirections race. */
  private final Object redirection = new Object();

  private volatile SponsorClass sponsored;

  /**
   * Creates a semaphore.
   *
   * @param permits how many are free; if negative, releases must come before any acquisition
   * @param sponsored the class that waiters sponsor
   */
  public SponsorSemaphore(int permits, SponsorClass sponsored) {
    this.permits = new Semaphore(permits);
    this.sponsored = requireNonNull(sponsored, "sponsored");
    sponsored.receiveWaitersOf(this.permits);
  }

  /** Waits for a permit and takes it. */
  public void acquire() throws InterruptedException {
    Agent.poll();
    permits.acquire();
  }

  /**
   * Waits for a permit, takes it and runs an entry action. If the action throws, the permit is
   * given back. A task that is stayed while it waits still takes its permit and runs the action.
   */
  public void acquire(Runnable entryAction) throws InterruptedException {
    requireNonNull(entryAction, "entryAction");
    Agent.poll();
    // Begun before the wait, so that a woken waiter cannot be held back with the permit in hand.
    Agent.beginAtomic();
    try {
      permits.acquire();
      enter(entryAction);
    } finally {
      Agent.endAtomic();
    }
  }

  /** Takes a permit if one becomes free in time, and returns whether it did. */
  public boolean tryAcquire(Duration timeout) throws InterruptedException {
    long nanos = NANOSECONDS.convert(timeout);
    Agent.poll();
    return permits.tryAcquire(nanos, NANOSECONDS);
  }

  /** Like {@link #acquire(Runnable)}, but returns false, with the action not run, on time-out. */
  public boolean tryAcquire(Duration timeout, Runnable entryAction) throws InterruptedException {
    long nanos = NANOSECONDS.convert(timeout);
    requireNonNull(entryAction, "entryAction");
    Agent.poll();
    Agent.beginAtomic();
    try {
      boolean acquired = permits.tryAcquire(nanos, NANOSECONDS);
      if (acquired) {
        enter(entryAction);
      }
      return acquired;
    } finally {
      Agent.endAtomic();
    }
  }

  /** Adds a permit. Any task may do so. */
  public void release() {
    permits.release();
    Agent.poll();
  }

  /** Runs an exit action and adds a permit, even if the action throws. */
  public void release(Runnable exitAction) {
    requireNonNull(exitAction, "exitAction");
    Agent.beginAtomic();
    try {
      exitAction.run();
    } finally {
      try {
        permits.release();
      } finally {
        Agent.endAtomic();
      }
    }
  }

  /** Makes the tasks that wait now, and those that wait later, sponsor another class. */
  public void redirect(SponsorClass sponsored) {
    requireNonNull(sponsored, "sponsored");
    Agent.beginAtomic();
    try {
      synchronized (redirection) {
        this.sponsored = sponsored;
        sponsored.receiveWaitersOf(permits);
      }
    } finally {
      Agent.endAtomic();
    }
  }

  /** Returns the class that waiters sponsor. */
  public SponsorClass sponsoredClass() {
    return sponsored;
  }

  /** Returns how many permits are free. */
  public int availablePermits() {
    return permits.availablePermits();
  }

  private void enter(Runnable entryAction) {
    try {
      entryAction.run();
    } catch (Throwable failure) {
      permits.release();
      throw failure;
    }
  }
}
