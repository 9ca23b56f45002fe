/**
 * The changes that the agent makes to the JDK, as data. Those that every release gets are here, and
 * each release adds its own.
 */
@NullMarked
package dev.sponsor.jdk.patches;

import org.jspecify.annotations.NullMarked;
