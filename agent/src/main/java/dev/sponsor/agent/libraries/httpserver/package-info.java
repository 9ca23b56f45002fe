/** The JDK's own HTTP server. */
@NullMarked
package dev.sponsor.agent.libraries.httpserver;

import org.jspecify.annotations.NullMarked;
