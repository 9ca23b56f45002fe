package dev.sponsor.sync;

import dev.sponsor.heap.PrunedSet;

/** A set of tasks, out of which those that have ended drop. */
final class LiveTasks extends PrunedSet<ThreadTask> {
  LiveTasks(Object guard) {
    super(guard);
  }

  @Override
  protected boolean isStale(ThreadTask task) {
    return task.hasEnded();
  }
}
