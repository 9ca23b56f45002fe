package dev.sponsor.demo.service.load;

import java.util.List;

/**
 * What the load generator saw.
 *
 * @param checkouts how many checkouts were measured
 * @param p50Millis the median checkout latency
 * @param p99Millis the 99th percentile of checkout latency
 * @param worstMillis the greatest checkout latency
 * @param exportRate the mean number of exports completed in a second
 * @param exportHoldMillis how long a lone export holds the connection and the lock
 * @param compileMillis how long the shop's JIT compiled during the measurement
 * @param failures how many requests failed
 * @param samples heap and threads over time, if the load asked for them
 */
public record Outcome(
    long checkouts,
    double p50Millis,
    double p99Millis,
    double worstMillis,
    double exportRate,
    double exportHoldMillis,
    long compileMillis,
    int failures,
    List<Sample> samples) {

  /** The shop's heap after a full collection, and its platform threads. */
  public record Sample(int second, double heapMegabytes, int threads) {}
}
