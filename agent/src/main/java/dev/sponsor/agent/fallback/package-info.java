/**
 * The {@code diagnose} command for a JVM whose internals the jar does not know. {@link DumpReply}
 * and {@link DumpWriter}, which are compiled for Java 8, write there what public interfaces show,
 * and the rest explains that in the command's own JVM.
 */
@NullMarked
package dev.sponsor.agent.fallback;

import org.jspecify.annotations.NullMarked;
