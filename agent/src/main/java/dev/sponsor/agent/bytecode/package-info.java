/**
 * Reads methods in place and splices code into them, for a fraction of what it costs a JVM that has
 * just started to parse them into objects and write them again. It runs inside class loading, so it
 * loads no class, computes no frame and uses no {@code invokedynamic}.
 */
@NullMarked
package dev.sponsor.agent.bytecode;

import org.jspecify.annotations.NullMarked;
