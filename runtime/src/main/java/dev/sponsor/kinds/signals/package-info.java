/**
 * Waits for an event that nobody owns: conditions, queues, latches and barriers. Whatever no other
 * kind claims is one of these.
 */
@NullMarked
package dev.sponsor.kinds.signals;

import org.jspecify.annotations.NullMarked;
