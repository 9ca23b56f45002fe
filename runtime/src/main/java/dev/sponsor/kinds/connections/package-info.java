/**
 * Waits for a connection from a data source, which sponsor the borrowers. Under a {@code
 * connections.} rule it serves the waiters by priority.
 */
@NullMarked
package dev.sponsor.kinds.connections;

import org.jspecify.annotations.NullMarked;
