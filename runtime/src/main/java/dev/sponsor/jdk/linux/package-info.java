/** The JDK's internals that the agent needs only to talk to Linux. */
@NullMarked
package dev.sponsor.jdk.linux;

import org.jspecify.annotations.NullMarked;
