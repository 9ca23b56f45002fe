/**
 * One seeded program runs with the agent and without, and must print the same transcript. A step
 * notes only what holds under every schedule, so a difference is a fault and never bad luck.
 */
@NullMarked
package dev.sponsor.tests.differential;

import org.jspecify.annotations.NullMarked;
