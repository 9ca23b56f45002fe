package dev.sponsor.demo.service.load;

import java.util.List;
import org.HdrHistogram.Histogram;

/**
 * What all the slices of one cell add up to.
 *
 * @param urgentRequests how many urgent requests were measured
 * @param p50Millis their median latency
 * @param p99Millis the 99th percentile
 * @param worstMillis the greatest
 * @param backgroundRate the mean number of background requests answered in a second
 * @param compileMillis how long the shop's JIT compiled during the slices
 * @param failures how many requests failed
 * @param hazards how many hazards the agent reported
 * @param samples heap and threads over time, in a soak
 */
record Outcome(
    long urgentRequests,
    double p50Millis,
    double p99Millis,
    double worstMillis,
    double backgroundRate,
    long compileMillis,
    int failures,
    long hazards,
    List<Sample> samples) {

  /** Adds up the slices, and counts the hazards in the shop's log. */
  static Outcome of(List<Slice> slices, List<String> log) {
    Histogram micros = new Histogram(Traffic.DIGITS);
    slices.forEach(slice -> micros.add(slice.urgentMicros()));
    long background = slices.stream().mapToLong(Slice::backgroundRequests).sum();
    double millis = slices.stream().mapToDouble(Slice::backgroundMillis).sum();
    return new Outcome(
        micros.getTotalCount(),
        micros.getValueAtPercentile(50) / 1e3,
        micros.getValueAtPercentile(99) / 1e3,
        micros.getMaxValue() / 1e3,
        background == 0 ? 0 : 1e3 * background / millis,
        slices.stream().mapToLong(Slice::compileMillis).sum(),
        slices.stream().mapToInt(Slice::failures).sum(),
        log.stream().filter(line -> line.startsWith("[sponsor] hazard ")).count(),
        slices.stream().flatMap(slice -> slice.samples().stream()).toList());
  }
}
