/**
 * Tests of what the agent tells its readers. Real inversions and hangs are read back from the
 * report file, from JMX and from flight recordings.
 */
@NullMarked
package dev.sponsor.tests.telemetry;

import org.jspecify.annotations.NullMarked;
