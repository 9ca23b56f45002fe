/** Waits for monitors. */
@NullMarked
package dev.sponsor.kinds.monitors;

import org.jspecify.annotations.NullMarked;
