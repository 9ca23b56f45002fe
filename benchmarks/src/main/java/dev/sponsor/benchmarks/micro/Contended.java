package dev.sponsor.benchmarks.micro;

import dev.sponsor.benchmarks.work.Cpu;
import dev.sponsor.benchmarks.work.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.CompilerControl;
import org.openjdk.jmh.annotations.OperationsPerInvocation;

/**
 * Threads of one priority that compete for one resource. Each invocation starts its own threads for
 * a fixed amount of work, because JMH's threads spin for each other, which virtual ones must not.
 */
@OperationsPerInvocation(Contended.THREADS * Contended.TURNS)
public class Contended extends WithPriorities {
  static final int THREADS = 8;

  // So many that the threads overlap: starting a platform thread takes as long as 10,000 turns.
  static final int TURNS = 50_000;

  private final Kind kind = Kind.selected();
  private final Object monitor = new Object();
  private final Lock lock = new ReentrantLock();
  private final BlockingQueue<Object> queue = new ArrayBlockingQueue<>(256);
  private long shared = 1;

  /** Turns at a monitor. */
  @Benchmark
  public void monitor() throws InterruptedException {
    compete(this::useMonitor, this::useMonitor);
  }

  /** Turns at a {@link ReentrantLock}. */
  @Benchmark
  public void lock() throws InterruptedException {
    compete(this::useLock, this::useLock);
  }

  /** Half of the threads put into a bounded queue, and half take. */
  @Benchmark
  public void queue() throws InterruptedException {
    compete(this::produce, this::consume);
  }

  private void useMonitor() {
    for (int i = 0; i < TURNS; i++) {
      enterOnce();
    }
  }

  // Inlined, the JIT could merge consecutive turns into one.
  @CompilerControl(CompilerControl.Mode.DONT_INLINE)
  private void enterOnce() {
    synchronized (monitor) {
      shared = Cpu.step(shared);
    }
  }

  private void useLock() {
    for (int i = 0; i < TURNS; i++) {
      lock.lock();
      try {
        shared = Cpu.step(shared);
      } finally {
        lock.unlock();
      }
    }
  }

  private void produce() throws InterruptedException {
    for (int i = 0; i < TURNS; i++) {
      queue.put(monitor);
    }
  }

  private void consume() throws InterruptedException {
    for (int i = 0; i < TURNS; i++) {
      queue.take();
    }
  }

  private void compete(Kind.Body even, Kind.Body odd) throws InterruptedException {
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < THREADS; i++) {
      threads.add(kind.start(Thread.NORM_PRIORITY, i % 2 == 0 ? even : odd));
    }
    for (Thread thread : threads) {
      thread.join();
    }
  }
}
