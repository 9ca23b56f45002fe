package dev.sponsor.benchmarks;

/**
 * How long the benchmarks run.
 *
 * @param rounds how many JVMs each contender gets in a row
 * @param warmUpMillis the warm-up of a small JMH benchmark
 * @param programWarmUpMillis the warm-up of a whole program under JMH
 * @param sampleMillis the length of one sample of a small JMH benchmark
 * @param samples how many samples one JVM gives
 * @param serviceSeconds the demo service's longest warm-up; it is measured for half as long
 * @param parkedThreads how many threads the memory row parks
 */
record Effort(
    int rounds,
    int warmUpMillis,
    int programWarmUpMillis,
    int sampleMillis,
    int samples,
    int serviceSeconds,
    int parkedThreads) {

  /** Shows only that every row runs; its figures mean nothing. */
  static final Effort SMOKE = new Effort(1, 40, 40, 20, 1, 0, 10_000);

  static final Effort QUICK = new Effort(1, 1_000, 6_000, 80, 3, 8, 1_000_000);
  static final Effort FULL = new Effort(3, 3_000, 20_000, 400, 5, 40, 1_000_000);
}
