package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;
import dev.sponsor.benchmarks.work.Kind;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;

/** Microseconds from waking a priority-10 thread until it runs, while every core is busy. */
public final class UrgentStart {
  private static final int MOST_WAKES = 5_000;
  private static final Duration BATCH = Duration.ofSeconds(1);
  private static final Duration SETTLE = Duration.ofMillis(20);

  private final Semaphore wake = new Semaphore(0);
  private final Semaphore awake = new Semaphore(0);
  private final long sliceSteps = Burners.calibrate();
  private final Random random = new Random(1);

  // Published by the semaphores.
  private long ranAt;

  private UrgentStart() {}

  /**
   * Takes two numbers of one-second batches: early ones, in which the JIT competes for the cores,
   * and later ones. Each later one gives a median and a p99, and each early one only a p99.
   */
  public static void main(String[] args) throws InterruptedException {
    Background.start();
    Thread.currentThread().setPriority(Thread.MAX_PRIORITY);
    UrgentStart probe = new UrgentStart();
    Kind.selected().start(Thread.MAX_PRIORITY, probe::answer);
    for (int batch = Integer.parseInt(args[0]); batch > 0; batch--) {
      System.out.println("early " + p99(probe.batch()));
    }
    for (int batch = Integer.parseInt(args[1]); batch > 0; batch--) {
      double[] micros = probe.batch();
      System.out.println("median " + micros[micros.length / 2]);
      System.out.println("p99 " + p99(micros));
    }
  }

  private static double p99(double[] sorted) {
    return sorted[(int) Math.ceil(sorted.length * 0.99) - 1];
  }

  private void answer() throws InterruptedException {
    while (true) {
      wake.acquire();
      ranAt = System.nanoTime();
      awake.release();
    }
  }

  private double[] batch() throws InterruptedException {
    double[] micros = new double[MOST_WAKES];
    int count = 0;
    // The load has an end, because the JDK's scheduler may not run the woken thread before it.
    Burners burners = new Burners(sliceSteps, BATCH.plus(SETTLE.multipliedBy(2)));
    Thread.sleep(SETTLE.toMillis());
    long end = System.nanoTime() + BATCH.toNanos();
    while (count < MOST_WAKES && System.nanoTime() - end < 0) {
      // Long enough for the burners to have every core again, and in step with no timer.
      LockSupport.parkNanos(random.nextLong(1_000_000, 2_000_000));
      long wokenAt = System.nanoTime();
      wake.release();
      awake.acquire();
      micros[count++] = (ranAt - wokenAt) / 1e3;
    }
    burners.stop();
    return Arrays.stream(micros, 0, count).sorted().toArray();
  }
}
