/**
 * The classic synchronization problems, solved with the JDK alone. Each checks its own invariant,
 * so they show that the agent changes when threads run and nothing else.
 */
@NullMarked
package dev.sponsor.demo.classic;

import org.jspecify.annotations.NullMarked;
