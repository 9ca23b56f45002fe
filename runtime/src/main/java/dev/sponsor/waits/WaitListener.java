package dev.sponsor.waits;

import dev.sponsor.tasks.ThreadTask;

/**
 * Is told what happens to waits, under the model's lock unless a method says otherwise. The hooks
 * install the one that tells each feature.
 */
public interface WaitListener {
  /** The program has used a second priority, for the first time. No lock is held. */
  default void prioritiesMixed() {}

  /** Tells whether it must hear of that change of base priority. No lock is held. */
  default boolean watches(ThreadTask task, int base) {
    return false;
  }

  /** A signal has ended a parked task's wait, and made it wait for a lock. No lock is held. */
  default void requeued(ThreadTask task) {}

  /** The model has looked at a task that listed itself. */
  default void listed(ThreadTask task) {}

  /** A task has joined the waiters of a resource. */
  default void linked(ThreadTask waiter, ContendedResource resource) {}

  /** The members of a resource have been worked out anew. */
  default void refreshed(ContendedResource resource) {}

  /** A task is about to leave the waiters of its resource. */
  default void unlinked(ThreadTask waiter) {}

  /** Tells whether {@link #settled} is worth taking the lock for. No lock is held. */
  default boolean followsChains() {
    return false;
  }

  /** An update is over, and its chains are linked. */
  default void settled() {}
}
