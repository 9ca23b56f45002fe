/**
 * Waits to enter a monitor, or for a notification on one. The JVM announces neither, so they are
 * read from stacks.
 */
@NullMarked
package dev.sponsor.kinds.monitors;

import org.jspecify.annotations.NullMarked;
