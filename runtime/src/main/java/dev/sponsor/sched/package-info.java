/**
 * Gives the cores to the most urgent tasks. Virtual threads run on its carriers, and platform
 * threads give way at polls.
 */
@NullMarked
package dev.sponsor.sched;

import org.jspecify.annotations.NullMarked;
