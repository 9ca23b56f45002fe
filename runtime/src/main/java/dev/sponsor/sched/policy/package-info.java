/**
 * Decides who gets a core, from a description of the tasks and the time. It starts no thread, takes
 * no lock and reads no clock, so a simulation can drive it as the scheduler does.
 */
@NullMarked
package dev.sponsor.sched.policy;

import org.jspecify.annotations.NullMarked;
