/**
 * All that is true of JDK 25 alone: its virtual threads, its private names and the table of
 * patches. These classes are defined only on that release, and no other package refers to them.
 */
@NullMarked
package dev.sponsor.jdk.v25;

import org.jspecify.annotations.NullMarked;
