package dev.sponsor.waits;

import dev.sponsor.jdk.Pinning;

/**
 * Marks a class that takes the model's lock, or has members that it guards. The lock is inherited
 * from here because Error Prone cannot resolve a guard that is in another package.
 */
public interface ModelLock {
  /**
   * Guards the model and all its resources. A reader is pinned, and takes it. A writer goes through
   * {@link WaitModel#beginUpdate}.
   */
  Object MODEL_LOCK = new Pinning.Monitor();
}
