/**
 * Plain programs in which an urgent thread comes to wait for a low one while others fill the cores.
 * Only {@link dev.sponsor.demo.Comparison}, which runs them with and without the agent, knows that
 * there is one.
 */
@NullMarked
package dev.sponsor.demo;

import org.jspecify.annotations.NullMarked;
