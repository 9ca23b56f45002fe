/**
 * Vert.x. Its event loops, its timers and its HTTP server are Netty's, and its workers are the
 * JDK's.
 */
@NullMarked
package dev.sponsor.agent.libraries.vertx;

import org.jspecify.annotations.NullMarked;
