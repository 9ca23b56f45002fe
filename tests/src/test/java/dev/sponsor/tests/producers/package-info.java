/**
 * Waits that have no owner sponsor the tasks that can end them. The producers here run only while
 * they are sponsored, so a wait ends only if the agent finds the right one.
 */
@NullMarked
package dev.sponsor.tests.producers;

import org.jspecify.annotations.NullMarked;
