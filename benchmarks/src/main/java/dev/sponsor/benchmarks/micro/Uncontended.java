package dev.sponsor.benchmarks.micro;

import static org.openjdk.jmh.annotations.CompilerControl.Mode.DONT_INLINE;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.CompilerControl;

/**
 * Each primitive, used by one thread. The methods are not inlined into JMH's loop, where the JIT
 * could merge one iteration's unlock with the next one's lock.
 */
public class Uncontended extends WithPriorities {
  private final Object monitor = new Object();
  private final Lock lock = new ReentrantLock();
  private final ReentrantReadWriteLock readWrite = new ReentrantReadWriteLock();
  private final Semaphore semaphore = new Semaphore(1);
  private int count;
  private int guardedByThis;

  /** Enters and leaves a synchronized block. */
  @Benchmark
  @CompilerControl(DONT_INLINE)
  public int synchronizedBlock() {
    synchronized (monitor) {
      return ++count;
    }
  }

  /** Calls a synchronized method. */
  @Benchmark
  @CompilerControl(DONT_INLINE)
  public int synchronizedMethod() {
    return increment();
  }

  private synchronized int increment() {
    return ++guardedByThis;
  }

  /** Takes and releases a {@link ReentrantLock}. */
  @Benchmark
  @CompilerControl(DONT_INLINE)
  public int reentrantLock() {
    return incrementUnder(lock);
  }

  /** Takes and releases a read lock. */
  @Benchmark
  @CompilerControl(DONT_INLINE)
  public int readLock() {
    return incrementUnder(readWrite.readLock());
  }

  /** Takes and releases a write lock. */
  @Benchmark
  @CompilerControl(DONT_INLINE)
  public int writeLock() {
    return incrementUnder(readWrite.writeLock());
  }

  /** Takes and returns a permit. */
  @Benchmark
  @CompilerControl(DONT_INLINE)
  public int semaphore() throws InterruptedException {
    semaphore.acquire();
    try {
      return ++count;
    } finally {
      semaphore.release();
    }
  }

  /** Creates, completes and joins a future, which escapes as a real one would. */
  @Benchmark
  @CompilerControl(DONT_INLINE)
  public CompletableFuture<Object> future() {
    CompletableFuture<Object> future = new CompletableFuture<>();
    future.complete(monitor);
    future.join();
    return future;
  }

  /** Calls a method that a rule gives another priority. */
  @Benchmark
  @CompilerControl(DONT_INLINE)
  public int methodRule() {
    return ++count;
  }

  private int incrementUnder(Lock held) {
    held.lock();
    try {
      return ++count;
    } finally {
      held.unlock();
    }
  }
}
