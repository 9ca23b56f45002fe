/**
 * Priority follows a task into an executor and leaves with it. Pools keep their tasks' identity,
 * and their order unless a rule names them.
 */
@NullMarked
package dev.sponsor.tests.pools;

import org.jspecify.annotations.NullMarked;
