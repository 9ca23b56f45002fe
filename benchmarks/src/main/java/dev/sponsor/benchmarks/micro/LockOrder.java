package dev.sponsor.benchmarks.micro;

import com.google.common.util.concurrent.CycleDetectingLockFactory;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.openjdk.jmh.annotations.Benchmark;

/** Two locks, one taken inside the other, always in the same order. */
public class LockOrder extends WithPriorities {
  private final CycleDetectingLockFactory factory =
      CycleDetectingLockFactory.newInstance(CycleDetectingLockFactory.Policies.THROW);
  private final Lock guavaOuter = factory.newReentrantLock("outer");
  private final Lock guavaInner = factory.newReentrantLock("inner");
  private final Lock plainOuter = new ReentrantLock();
  private final Lock plainInner = new ReentrantLock();
  private int count;

  /** The JDK's locks, which the agent can check. */
  @Benchmark
  public int plain() {
    return nest(plainOuter, plainInner);
  }

  /** Guava's locks, which check themselves. */
  @Benchmark
  public int guava() {
    return nest(guavaOuter, guavaInner);
  }

  private int nest(Lock outer, Lock inner) {
    outer.lock();
    try {
      inner.lock();
      try {
        return ++count;
      } finally {
        inner.unlock();
      }
    } finally {
      outer.unlock();
    }
  }
}
