package dev.sponsor.demo.service.load;

import java.util.List;
import org.HdrHistogram.Histogram;

/**
 * What one stretch of load on one shop measured.
 *
 * @param urgentMicros the latencies of the urgent requests
 * @param backgroundRequests how many background requests were answered
 * @param backgroundMillis the time from the slice's start until the last of them was
 * @param compileMillis how long the shop's JIT compiled
 * @param failures how many requests failed
 * @param samples heap and threads over time, in a soak
 */
public record Slice(
    Histogram urgentMicros,
    long backgroundRequests,
    double backgroundMillis,
    long compileMillis,
    int failures,
    List<Sample> samples) {}
