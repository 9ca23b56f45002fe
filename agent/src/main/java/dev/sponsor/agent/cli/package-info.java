/**
 * The commands of {@code java -jar sponsor-agent.jar}. They run in a JVM of their own, and reach a
 * program only by loading the same jar into it. They use none of the JDK's internals, so that JVM
 * may be of any release from 17 on.
 */
@NullMarked
package dev.sponsor.agent.cli;

import org.jspecify.annotations.NullMarked;
