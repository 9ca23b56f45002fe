package dev.sponsor.tasks;

import dev.sponsor.heap.PrunedSet;

/** A set of tasks, out of which those that have ended drop. */
public final class LiveTasks extends PrunedSet<ThreadTask> {
  public LiveTasks(Object guard) {
    super(guard);
  }

  @Override
  protected boolean isStale(ThreadTask task) {
    return task.hasEnded();
  }
}
