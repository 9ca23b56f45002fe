package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Cpu;
import dev.sponsor.benchmarks.work.Kind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Four threads for each core that compute at the default priority. They yield every 5 ms, without
 * which the JDK's scheduler would never run another virtual thread.
 */
final class Burners {
  static final int COUNT = 4 * Runtime.getRuntime().availableProcessors();

  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean stopped;

  /** Starts the threads, which end by themselves after {@code limit}. */
  Burners(long sliceSteps, Duration limit) {
    long end = System.nanoTime() + limit.toNanos();
    for (int i = 0; i < COUNT; i++) {
      threads.add(Kind.selected().start(Thread.NORM_PRIORITY, () -> burn(sliceSteps, end)));
    }
  }

  /** Returns the steps in 5 ms of work. Call it while the machine is idle. */
  static long calibrate() {
    return Cpu.stepsIn(Duration.ofMillis(5));
  }

  void stop() throws InterruptedException {
    stopped = true;
    for (Thread thread : threads) {
      thread.join();
    }
  }

  private void burn(long sliceSteps, long end) {
    while (!stopped && System.nanoTime() - end < 0) {
      Cpu.work(sliceSteps);
      Thread.yield();
    }
  }
}
