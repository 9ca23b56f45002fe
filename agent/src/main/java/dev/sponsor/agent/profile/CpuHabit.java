package dev.sponsor.agent.profile;

import java.util.Arrays;

/** How much CPU the latest calls of one entry point have used. */
final class CpuHabit {
  /** No call that uses less than this gives way, whatever the others use. */
  static final long LEAST_HEAVY_NANOS = 10_000_000;

  /** A call is heavy once it has used this many times what the short ones do. */
  static final int HEAVY_FACTOR = 8;

  static final long UNKNOWN = Long.MAX_VALUE;

  private static final int REMEMBERED = 16;
  private static final int LEAST_KNOWN = 3;

  private final long[] latest = new long[REMEMBERED];
  private long calls;

  /** What a call must use to be heavy, beside short ones that use that much. */
  static long thresholdBeside(long shortNanos) {
    return shortNanos == UNKNOWN ? UNKNOWN : Math.max(HEAVY_FACTOR * shortNanos, LEAST_HEAVY_NANOS);
  }

  void add(long cpuNanos) {
    latest[(int) (calls++ % REMEMBERED)] = cpuNanos;
  }

  /** What three in four of them have used at least. */
  long lowerQuartile() {
    long[] sorted = Arrays.copyOf(latest, (int) Math.min(calls, REMEMBERED));
    Arrays.sort(sorted);
    return calls < LEAST_KNOWN ? UNKNOWN : sorted[(sorted.length - 1) / 4];
  }

  /**
   * Tells whether nearly all are heavy. One slow first call, which loads classes, is not enough.
   */
  boolean isHeavy(long thresholdNanos) {
    long usual = lowerQuartile();
    return usual != UNKNOWN && usual >= thresholdNanos;
  }

  /** Tells whether a call that has used that much is heavy beside these, or too few are known. */
  boolean isFarExceededBy(long cpuNanos) {
    long usual = lowerQuartile();
    return usual == UNKNOWN || cpuNanos >= thresholdBeside(usual);
  }
}
