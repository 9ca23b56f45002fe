/**
 * A wait for a connection sponsors those who hold the pool's connections. The pools are real ones,
 * over an in-memory database.
 */
@NullMarked
package dev.sponsor.tests.connections;

import org.jspecify.annotations.NullMarked;
