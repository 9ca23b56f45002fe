/** Waits for conditions, queues and latches. */
@NullMarked
package dev.sponsor.kinds.signals;

import org.jspecify.annotations.NullMarked;
