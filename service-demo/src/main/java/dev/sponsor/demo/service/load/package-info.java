/**
 * Puts the shop under load from a second process, and compares no agent, a bulkhead and the agent.
 * All load goes to loopback and is bounded in count and time.
 */
@NullMarked
package dev.sponsor.demo.service.load;

import org.jspecify.annotations.NullMarked;
