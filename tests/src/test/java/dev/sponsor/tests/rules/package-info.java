/**
 * The rules that name methods, producers and resources. Each is tried on a program that the agent
 * could not work out alone.
 */
@NullMarked
package dev.sponsor.tests.rules;

import org.jspecify.annotations.NullMarked;
