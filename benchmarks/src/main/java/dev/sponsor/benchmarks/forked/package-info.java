/**
 * Programs that measure what JMH cannot: latency, memory, idleness and growth. Each prints one
 * {@code METRIC VALUE} line for each sample.
 */
@NullMarked
package dev.sponsor.benchmarks.forked;

import org.jspecify.annotations.NullMarked;
