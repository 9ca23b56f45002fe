package dev.sponsor;

import java.util.Date;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A reentrant lock whose holder's effective priority is at least a fixed ceiling, whether or not
 * anybody waits. The holder therefore cannot be stayed, and an urgent task seldom finds the lock
 * taken. The price is that the holder delays tasks below the ceiling that never use the lock, so
 * this suits short sections. A waiter above the ceiling sponsors the holder, as with any lock.
 *
 * {@snippet :
 * Lock lock = new CeilingLock(9);
 *
 * lock.lock();
 * try {
 *   quotes.put(symbol, price);
 * } finally {
 *   lock.unlock();
 * }
 * }
 *
 * <p>In all else it behaves as a non-fair {@link ReentrantLock}.
 */
public final class CeilingLock implements Lock {
  private final ReentrantLock lock = new ReentrantLock();
  private final int ceiling;

  /**
   * Creates a free lock.
   *
   * @param ceiling 1 to 10; usually the priority of the most urgent task that takes the lock
   * @throws IllegalArgumentException if the ceiling is out of range
   */
  public CeilingLock(int ceiling) {
    this.ceiling = Sponsor.checkPriority(ceiling, Thread.MIN_PRIORITY);
  }

  @Override
  public void lock() {
    Agent.poll();
    lock.lock();
    raiseOnFirstHold();
  }

  @Override
  public void lockInterruptibly() throws InterruptedException {
    Agent.poll();
    lock.lockInterruptibly();
    raiseOnFirstHold();
  }

  @Override
  public boolean tryLock() {
    boolean acquired = lock.tryLock();
    if (acquired) {
      raiseOnFirstHold();
    }
    return acquired;
  }

  @Override
  public boolean tryLock(long time, TimeUnit unit) throws InterruptedException {
    Agent.poll();
    boolean acquired = lock.tryLock(time, unit);
    if (acquired) {
      raiseOnFirstHold();
    }
    return acquired;
  }

  @Override
  public void unlock() {
    lock.unlock();
    if (!lock.isHeldByCurrentThread()) {
      Agent.dropCeiling(ceiling);
      Agent.poll();
    }
  }

  /** Returns a condition. A task that awaits it gives up the ceiling along with the lock. */
  @Override
  public Condition newCondition() {
    return new CeilingCondition(lock.newCondition());
  }

  // Raised after the wait, not before it, so that waiters are admitted by their own priorities.
  private void raiseOnFirstHold() {
    if (lock.getHoldCount() == 1) {
      Agent.raiseCeiling(ceiling);
    }
  }

  private interface Wait<T, X extends Exception> {
    T await() throws X;
  }

  @SuppressWarnings("WaitNotInLoop") // The caller's loop is the one that counts.
  private final class CeilingCondition implements Condition {
    private final Condition condition;

    CeilingCondition(Condition condition) {
      this.condition = condition;
    }

    @Override
    public void await() throws InterruptedException {
      withoutCeiling(
          () -> {
            condition.await();
            return true;
          });
    }

    @Override
    public boolean await(long time, TimeUnit unit) throws InterruptedException {
      return withoutCeiling(() -> condition.await(time, unit));
    }

    @Override
    public void awaitUninterruptibly() {
      withoutCeiling(
          () -> {
            condition.awaitUninterruptibly();
            return true;
          });
    }

    @Override
    public long awaitNanos(long nanos) throws InterruptedException {
      return withoutCeiling(() -> condition.awaitNanos(nanos));
    }

    @Override
    public boolean awaitUntil(Date deadline) throws InterruptedException {
      return withoutCeiling(() -> condition.awaitUntil(deadline));
    }

    @Override
    public void signal() {
      condition.signal();
    }

    @Override
    public void signalAll() {
      condition.signalAll();
    }

    private <T, X extends Exception> T withoutCeiling(Wait<T, X> wait) throws X {
      if (!lock.isHeldByCurrentThread()) {
        throw new IllegalMonitorStateException("await needs the condition's lock");
      }
      // The task holds the lock without the ceiling at both ends, and must not stop there.
      Agent.beginAtomic();
      Agent.dropCeiling(ceiling);
      try {
        return wait.await();
      } finally {
        Agent.raiseCeiling(ceiling);
        Agent.endAtomic();
      }
    }
  }
}
