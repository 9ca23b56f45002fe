/**
 * Waits for locks and permits, which sponsor their holders. It also hands unfair ones to the most
 * urgent waiter, and checks the order in which locks are taken.
 */
@NullMarked
package dev.sponsor.kinds.locks;

import org.jspecify.annotations.NullMarked;
