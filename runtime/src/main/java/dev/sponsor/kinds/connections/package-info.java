/** Waits for pooled connections. */
@NullMarked
package dev.sponsor.kinds.connections;

import org.jspecify.annotations.NullMarked;
