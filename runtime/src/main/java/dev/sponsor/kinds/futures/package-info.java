/** Waits for futures. */
@NullMarked
package dev.sponsor.kinds.futures;

import org.jspecify.annotations.NullMarked;
