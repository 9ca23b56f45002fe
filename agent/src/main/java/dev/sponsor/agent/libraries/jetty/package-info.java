/**
 * Jetty's server, with or without servlets: its requests, its selectors and its pool of workers.
 */
@NullMarked
package dev.sponsor.agent.libraries.jetty;

import org.jspecify.annotations.NullMarked;
