/**
 * Starts the agent in a JVM. The runtime is put in the boot class loader, and then the hooks go in.
 */
@NullMarked
package dev.sponsor.agent;

import org.jspecify.annotations.NullMarked;
