/**
 * Reads and writes the JDK's private state. No other package of the runtime touches its internals.
 */
@NullMarked
package dev.sponsor.jdk;

import org.jspecify.annotations.NullMarked;
