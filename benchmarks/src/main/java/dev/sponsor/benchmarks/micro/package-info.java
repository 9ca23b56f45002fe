/**
 * The JMH benchmarks. The runner gives them their iterations, their agent and their kind of thread.
 */
@NullMarked
package dev.sponsor.benchmarks.micro;

import org.jspecify.annotations.NullMarked;
