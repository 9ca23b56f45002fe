package dev.sponsor.tasks;

import dev.sponsor.records.Attachment;

/**
 * One feature's state for a task. Only the task's own thread writes it, unless it says otherwise.
 */
public abstract class TaskAttachment extends Attachment<TaskAttachment> {
  /** An attachment that no task has yet. */
  protected TaskAttachment() {}

  /** Called under the model's lock, to hand over what the task has only noted so far. */
  protected void publish(ThreadTask task) {}

  /** Called as the thread ends, to let go of everything that belongs to the program. */
  protected void taskEnded() {}
}
