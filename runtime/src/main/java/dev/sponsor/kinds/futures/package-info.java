/**
 * Waits for a future. They lead to the job that computes it, or through its stages to other
 * futures.
 */
@NullMarked
package dev.sponsor.kinds.futures;

import org.jspecify.annotations.NullMarked;
