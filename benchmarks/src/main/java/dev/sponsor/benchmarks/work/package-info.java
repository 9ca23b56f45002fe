/**
 * What the measured JVMs share: threads of either kind, CPU work, the wait for a turn, and the
 * background threads that keep two more priorities in use. Nothing here calls the agent.
 */
@NullMarked
package dev.sponsor.benchmarks.work;

import org.jspecify.annotations.NullMarked;
