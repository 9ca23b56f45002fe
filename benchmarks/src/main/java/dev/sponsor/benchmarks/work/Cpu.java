package dev.sponsor.benchmarks.work;

import java.time.Duration;

/** CPU work counted in steps, not in time, so that a thread which is held back gets none done. */
public final class Cpu {
  private static final int CALIBRATION_STEPS = 1_000_000;

  // Written so that the JIT must do the work. The race is harmless: the value is only a seed.
  private static long seed = 1;

  private Cpu() {}

  /** Does one step of work: the next value of a xorshift generator. */
  public static long step(long value) {
    long mixed = value ^ (value << 13);
    mixed ^= mixed >>> 7;
    return mixed ^ (mixed << 17);
  }

  /** Does that many steps. */
  public static void work(long steps) {
    long value = seed;
    for (long i = 0; i < steps; i++) {
      value = step(value);
    }
    seed = value;
  }

  /** Returns how many steps take that long on a free core. */
  public static long stepsIn(Duration time) {
    long best = Long.MAX_VALUE;
    for (int i = 0; i < 50; i++) {
      long start = System.nanoTime();
      work(CALIBRATION_STEPS);
      best = Math.min(best, System.nanoTime() - start);
    }
    return time.toNanos() * CALIBRATION_STEPS / best;
  }
}
