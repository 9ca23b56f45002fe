package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;
import dev.sponsor.benchmarks.work.Cpu;
import dev.sponsor.benchmarks.work.Kind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Milliseconds that an urgent thread waits for a lock which a low one holds for 5 ms of work, while
 * medium ones burn every core. {@code inversion.c} is the same scenario; keep the two alike.
 */
public final class Inversion {
  /** How many medium threads burn the CPU. */
  public static final int BURNERS = Burners.COUNT;

  private static final int EARLIER_WAITERS = 4;
  private static final Duration SETTLE = Duration.ofMillis(10);
  private static final Duration BURN_LIMIT = Duration.ofMillis(300);

  private final Kind kind = Kind.selected();
  private final ReentrantLock lock = new ReentrantLock();
  private final CountDownLatch held = new CountDownLatch(1);
  private final CountDownLatch wanted = new CountDownLatch(1);
  private final long sectionSteps;

  // Published by Thread.join.
  private long waitedNanos;

  private Inversion(long sectionSteps) {
    this.sectionSteps = sectionSteps;
  }

  /** Takes the number of rounds. */
  public static void main(String[] args) throws InterruptedException {
    Background.requireExpectedAgent();
    Thread.currentThread().setPriority(Thread.MAX_PRIORITY);
    long steps = Burners.calibrate();
    new Inversion(steps).run(EARLIER_WAITERS);
    for (int round = Integer.parseInt(args[0]); round > 0; round--) {
      System.out.println("alone " + new Inversion(steps).run(0));
      System.out.println("queued " + new Inversion(steps).run(EARLIER_WAITERS));
    }
  }

  private double run(int earlierWaiters) throws InterruptedException {
    List<Thread> lows = new ArrayList<>();
    lows.add(kind.start(Thread.MIN_PRIORITY, this::useLock));
    held.await();
    for (int i = 0; i < earlierWaiters; i++) {
      lows.add(kind.start(Thread.MIN_PRIORITY, this::useLock));
    }
    Thread.sleep(SETTLE.toMillis());
    Burners burners = new Burners(sectionSteps, BURN_LIMIT);
    Thread.sleep(SETTLE.toMillis());
    kind.start(Thread.MAX_PRIORITY, this::needLock).join();
    burners.stop();
    for (Thread low : lows) {
      low.join();
    }
    return waitedNanos / 1e6;
  }

  // The section starts only when the urgent thread arrives, so that it waits for a whole one.
  private void useLock() throws InterruptedException {
    lock.lock();
    try {
      held.countDown();
      wanted.await();
      Cpu.work(sectionSteps);
    } finally {
      lock.unlock();
    }
  }

  private void needLock() {
    long start = System.nanoTime();
    wanted.countDown();
    lock.lock();
    try {
      waitedNanos = System.nanoTime() - start;
    } finally {
      lock.unlock();
    }
  }
}
