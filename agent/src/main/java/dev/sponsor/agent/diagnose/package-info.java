/**
 * The {@code diagnose} command, inside the JVM that it is asked about. Where no hook has watched,
 * it rebuilds the wait-for graph from the present state of threads, locks, futures and pools.
 */
@NullMarked
package dev.sponsor.agent.diagnose;

import org.jspecify.annotations.NullMarked;
