/**
 * Follows jobs through the pools that are not the JDK's, and orders them under a rule. The pool's
 * own queue gets one ticket for each job, so its limits, its counts and its shutdown stay as they
 * are.
 */
@NullMarked
package dev.sponsor.tickets;

import org.jspecify.annotations.NullMarked;
