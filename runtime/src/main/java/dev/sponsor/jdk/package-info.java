/**
 * Reads and writes the JDK's private state, which no other part of the runtime touches. What
 * differs among releases is reached through {@link dev.sponsor.jdk.JdkRelease}.
 */
@NullMarked
package dev.sponsor.jdk;

import org.jspecify.annotations.NullMarked;
