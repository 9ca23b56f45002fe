package dev.sponsor.jobs;

import dev.sponsor.tasks.TaskAttachment;
import dev.sponsor.tasks.ThreadTask;
import org.jspecify.annotations.Nullable;

/** What a task is in the midst of handing to an executor. */
public final class Submitter extends TaskAttachment {
  /** The future whose work it is handing over, which the executor may wrap. */
  public @Nullable Object handingOver;

  /** The job that it is submitting to a thread pool. */
  public @Nullable Job submitting;

  /** The job that its pool's handler of rejections is dealing with. */
  public @Nullable Job rejected;

  private Submitter() {}

  /** That of a task, which is made if need be. */
  public static Submitter of(ThreadTask task) {
    Submitter present = task.find(Submitter.class);
    return present != null ? present : task.attach(new Submitter());
  }

  /** Tells whether the task is handing over the work of a future. */
  public static boolean isHandingOver(ThreadTask task) {
    Submitter submitter = task.find(Submitter.class);
    return submitter != null && submitter.handingOver != null;
  }

  /** Returns that future, and forgets it. */
  public static @Nullable Object takeHandedOver(ThreadTask task) {
    Submitter submitter = task.find(Submitter.class);
    Object future = submitter == null ? null : submitter.handingOver;
    if (submitter != null) {
      submitter.handingOver = null;
    }
    return future;
  }
}
