/**
 * Runs every benchmark with no agent, an empty agent and Sponsor, in JVMs that take turns. It
 * prints the ratios of neighbouring samples beside their targets.
 */
@NullMarked
package dev.sponsor.benchmarks;

import org.jspecify.annotations.NullMarked;
