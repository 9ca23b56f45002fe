/**
 * Follows work through executors, from its submission to its end, without wrapping it. Under a
 * {@code pool.} rule it also lets urgent jobs start first.
 */
@NullMarked
package dev.sponsor.jobs;

import org.jspecify.annotations.NullMarked;
