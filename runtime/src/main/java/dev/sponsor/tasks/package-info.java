/**
 * The task of each thread, and what its hooks note about it. Each feature attaches state of its own
 * to a task.
 */
@NullMarked
package dev.sponsor.tasks;

import org.jspecify.annotations.NullMarked;
