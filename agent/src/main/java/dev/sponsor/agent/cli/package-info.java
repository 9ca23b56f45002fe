/**
 * The commands of {@code java -jar sponsor-agent.jar}. They run in a JVM of their own, and reach a
 * program only by loading the same jar into it.
 */
@NullMarked
package dev.sponsor.agent.cli;

import org.jspecify.annotations.NullMarked;
