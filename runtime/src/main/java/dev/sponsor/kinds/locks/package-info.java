/** Waits for locks and semaphores. */
@NullMarked
package dev.sponsor.kinds.locks;

import org.jspecify.annotations.NullMarked;
