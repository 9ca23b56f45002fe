package dev.sponsor.sync;

import dev.sponsor.heap.PrunedSet;

/** A set of tasks, out of which those that have ended drop. Guarded by the model's monitor. */
final class LiveTasks extends PrunedSet<ThreadTask> {
  LiveTasks() {
    super(Waits.MODEL);
  }

  @Override
  protected boolean isStale(ThreadTask task) {
    return task.hasEnded();
  }
}
