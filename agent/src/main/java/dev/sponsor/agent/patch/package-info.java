/**
 * Puts hooks into the JDK's own threads, locks, pools and futures. It also generates the bridge
 * through which all hooks are called.
 */
@NullMarked
package dev.sponsor.agent.patch;

import org.jspecify.annotations.NullMarked;
