package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;
import dev.sponsor.benchmarks.work.Cpu;
import dev.sponsor.benchmarks.work.Kind;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;

/** The latency of an urgent job, in job lengths, beside eight low threads a core at one chore. */
public final class UrgentJobs {
  /** How many threads do the chore. */
  public static final int LOW_THREADS = 8 * Runtime.getRuntime().availableProcessors();

  private static final Duration JOB = Duration.ofMillis(2);
  private static final Duration INTERVAL = Duration.ofMillis(10);

  // With no agent the jobs can fall behind for ever.
  private static final Duration GIVE_UP = Duration.ofSeconds(1);

  private static final LongAdder UNITS = new LongAdder();

  // Added to so that the JIT must do the work.
  private static final LongAdder RESULTS = new LongAdder();

  private UrgentJobs() {}

  /** Takes the chore, the number of jobs that warm up, and the number that are measured. */
  public static void main(String[] args) throws InterruptedException {
    Background.requireExpectedAgent();
    Thread.currentThread().setPriority(Thread.MAX_PRIORITY);
    Chore chore = Chore.valueOf(args[0]);
    RESULTS.add(chore.perform());
    long steps = Cpu.stepsIn(JOB);
    for (int i = 0; i < LOW_THREADS; i++) {
      Kind.selected().start(Thread.MIN_PRIORITY, () -> repeat(chore));
    }
    latencies(Integer.parseInt(args[1]), steps);

    UNITS.reset();
    long began = System.nanoTime();
    double[] sorted = latencies(Integer.parseInt(args[2]), steps);
    System.out.println("median " + sorted[sorted.length / 2]);
    System.out.println("p99 " + sorted[(int) Math.ceil(sorted.length * 0.99) - 1]);
    System.out.println("unit " + (System.nanoTime() - began) / 1e6 / Math.max(UNITS.sum(), 1));
  }

  private static void repeat(Chore chore) {
    while (true) {
      RESULTS.add(chore.perform());
      UNITS.increment();
    }
  }

  /** Each is counted from when its job was due. */
  private static double[] latencies(int jobs, long steps) throws InterruptedException {
    double[] lengths = new double[jobs];
    long start = System.nanoTime();
    Kind.Body serve =
        () -> {
          for (int job = 0; job < jobs; job++) {
            long due = start + (job + 1) * INTERVAL.toNanos();
            while (due - System.nanoTime() > 0) {
              LockSupport.parkNanos(due - System.nanoTime());
            }
            Cpu.work(System.nanoTime() - due < GIVE_UP.toNanos() ? steps : 0);
            lengths[job] = (double) (System.nanoTime() - due) / JOB.toNanos();
          }
        };
    Kind.selected().start(Thread.MAX_PRIORITY, serve).join();
    Arrays.sort(lengths);
    return lengths;
  }
}
