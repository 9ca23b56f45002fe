/**
 * All that is true of JDK 17 alone: its private names and its patches. These classes are defined
 * only on that release, and no other package refers to them.
 */
@NullMarked
package dev.sponsor.jdk.v17;

import org.jspecify.annotations.NullMarked;
