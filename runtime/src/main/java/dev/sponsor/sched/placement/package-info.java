/**
 * Puts the threads that may run on different cores, where Linux allows that. The scheduler works
 * without it.
 */
@NullMarked
package dev.sponsor.sched.placement;

import org.jspecify.annotations.NullMarked;
