/** Reactor, and so Spring WebFlux. A priority belongs to a subscription. */
@NullMarked
package dev.sponsor.agent.libraries.reactor;

import org.jspecify.annotations.NullMarked;
