/**
 * The public API of Sponsor: priorities, staying, sponsor classes and the synchronizers built on
 * them. A program that uses it runs correctly without the agent, where priorities have no effect.
 */
@NullMarked
package dev.sponsor;

import org.jspecify.annotations.NullMarked;
