package dev.sponsor.tasks;

/** Is told what happens to every task. The hooks install the one that tells each feature. */
public interface TaskListener {
  /** A live thread of the program, which is older than the hooks, has been given its task. */
  default void adopted(ThreadTask task) {}

  /** Its effective priority has changed. Called under the model's lock. */
  default void effectiveChanged(ThreadTask task, int previous) {}

  /** Its virtual thread has become runnable. If true, the listener submits it later. */
  default boolean holdsBack(ThreadTask task) {
    return false;
  }

  /** A carrier is about to mount its thread. */
  default void mounting(ThreadTask task) {}

  /** Its thread has left the current carrier, and may be running elsewhere already. */
  default void unmounted(ThreadTask task) {}

  /** Tells whether it seems to hold a lock or a monitor. Any thread may ask. */
  default boolean holdsLock(ThreadTask task) {
    return false;
  }

  /** The current task, a pool's worker, is finishing a job. */
  default void jobEnding(ThreadTask task, boolean failed) {}

  /** Its thread has been collected while it was parked. */
  default void collected(ThreadTask task) {}
}
