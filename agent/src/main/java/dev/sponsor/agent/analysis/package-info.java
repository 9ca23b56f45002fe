/**
 * Answers questions about a method's code: what its calls may do, which loops run through arrays,
 * and where a call can be added. It runs inside class loading, so it loads no class and uses no
 * {@code invokedynamic}.
 */
@NullMarked
package dev.sponsor.agent.analysis;

import org.jspecify.annotations.NullMarked;
