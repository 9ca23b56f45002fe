/**
 * The rules that depend on a clock: how often to work, how long to pass somebody over, and how much
 * CPU a thread has used. Callers give the time, and guard each object themselves.
 */
@NullMarked
package dev.sponsor.timing;

import org.jspecify.annotations.NullMarked;
