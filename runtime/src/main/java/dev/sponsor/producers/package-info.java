/**
 * Guesses who will end a wait that has no owner. A guess may be wrong, so it has a budget of CPU
 * time.
 */
@NullMarked
package dev.sponsor.producers;

import org.jspecify.annotations.NullMarked;
