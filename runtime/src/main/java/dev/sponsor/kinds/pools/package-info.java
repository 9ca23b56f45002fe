/** Waits for a free worker, or the end of other threads. */
@NullMarked
package dev.sponsor.kinds.pools;

import org.jspecify.annotations.NullMarked;
