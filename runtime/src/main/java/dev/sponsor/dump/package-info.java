/**
 * Takes a snapshot of a JVM in which no hook has run, from the present state of its threads. It
 * knows no kind of wait, and only {@code diagnose} loads it, outside the boot loader.
 */
@NullMarked
package dev.sponsor.dump;

import org.jspecify.annotations.NullMarked;
