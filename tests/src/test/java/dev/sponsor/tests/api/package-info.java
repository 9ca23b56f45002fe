/**
 * Tests of the public API. Its contract holds with and without the agent, and its effects on
 * scheduling hold on virtual and platform threads.
 */
@NullMarked
package dev.sponsor.tests.api;

import org.jspecify.annotations.NullMarked;
