/**
 * The {@code diagnose} command, inside the JVM that it is asked about. Where no hook has watched,
 * it has each kind of wait read its part of the wait-for graph from a dump of the threads.
 */
@NullMarked
package dev.sponsor.agent.diagnose;

import org.jspecify.annotations.NullMarked;
