/** Guava's futures and loading caches. */
@NullMarked
package dev.sponsor.agent.libraries.guava;

import org.jspecify.annotations.NullMarked;
