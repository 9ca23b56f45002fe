/**
 * Puts advice in the libraries that requests pass through, each of which has a package below this.
 * Byte Buddy is loaded when the first class that gets advice is.
 */
@NullMarked
package dev.sponsor.agent.libraries;

import org.jspecify.annotations.NullMarked;
