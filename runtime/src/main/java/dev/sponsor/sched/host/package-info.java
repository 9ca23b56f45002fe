/**
 * What the scheduler learns from the operating system, and the means that it borrows from there.
 * Nothing here knows of tasks or priorities.
 */
@NullMarked
package dev.sponsor.sched.host;

import org.jspecify.annotations.NullMarked;
