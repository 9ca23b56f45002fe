/**
 * Netty's event loops and executors, its native transport, and the HTTP servers that are built on
 * it.
 */
@NullMarked
package dev.sponsor.agent.libraries.netty;

import org.jspecify.annotations.NullMarked;
