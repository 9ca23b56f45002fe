/** Tomcat: its requests, and its pool of workers. */
@NullMarked
package dev.sponsor.agent.libraries.tomcat;

import org.jspecify.annotations.NullMarked;
