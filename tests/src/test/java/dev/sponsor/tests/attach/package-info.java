/**
 * Tests of the commands that load the jar into a running JVM. Each starts its own target, and runs
 * the packaged command line against it.
 */
@NullMarked
package dev.sponsor.tests.attach;

import org.jspecify.annotations.NullMarked;
