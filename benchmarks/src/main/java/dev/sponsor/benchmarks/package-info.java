/**
 * Runs every benchmark with no agent, an empty agent and Sponsor, each in a fresh JVM. It prints
 * the ratios beside their targets.
 */
@NullMarked
package dev.sponsor.benchmarks;

import org.jspecify.annotations.NullMarked;
