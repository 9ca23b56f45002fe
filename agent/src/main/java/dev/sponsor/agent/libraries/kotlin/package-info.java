/** Kotlin's coroutines. A priority belongs to each call of a suspending function. */
@NullMarked
package dev.sponsor.agent.libraries.kotlin;

import org.jspecify.annotations.NullMarked;
