/**
 * Inserts calls to the runtime's hooks into application and library classes. It runs inside class
 * loading, so it loads no class, computes no frame and uses no {@code invokedynamic}.
 */
@NullMarked
package dev.sponsor.agent.rewrite;

import org.jspecify.annotations.NullMarked;
