/**
 * Waits for jobs and threads: for a free worker, or for a thread, an executor or a batch to end.
 * Futures and latches are built on it.
 */
@NullMarked
package dev.sponsor.kinds.pools;

import org.jspecify.annotations.NullMarked;
