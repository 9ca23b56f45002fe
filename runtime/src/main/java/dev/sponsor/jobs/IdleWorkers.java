package dev.sponsor.jobs;

import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.IdleFrames;
import dev.sponsor.model.Task;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.waits.ResourceKinds;
import dev.sponsor.waits.SnapshotWriter;
import org.jspecify.annotations.Nullable;

/**
 * Tells a worker that is between jobs from a task that waits in the midst of one.
 *
 * <p>Hooks in the JDK's pools see each job end. Any other pool shows only the method in which its
 * workers fetch the next: to a hook if its class was rewritten, and else on the stack.
 */
public final class IdleWorkers {
  private IdleWorkers() {}

  /** Tells whether the task is a worker of one of the JDK's pools, between two jobs. */
  public static boolean isIdle(ThreadTask task) {
    JobRunner runner = task.find(JobRunner.class);
    return runner != null && runner.pool != null && !runner.isBusy();
  }

  /** Notes that the current task enters or leaves a method that fetches a job. */
  public static void setFetching(ThreadTask task, boolean entering) {
    JobRunner runner = JobRunner.of(task);
    runner.fetchingJob = Math.max(runner.fetchingJob + (entering ? 1 : -1), 0);
  }

  /** Tells whether the task is in such a method. */
  public static boolean isFetching(@Nullable Task task) {
    JobRunner runner = task instanceof ThreadTask own ? own.find(JobRunner.class) : null;
    return runner != null && runner.fetchingJob > 0;
  }

  /** Tells whether the task is parked for want of work. This may take its stack. */
  public static boolean isParkedIdle(ThreadTask task, SnapshotWriter snapshot) {
    if (isIdle(task)) {
      return !task.isAwake() && task.target() == null;
    }
    WaitTarget wait = ResourceKinds.waitOf(task);
    return wait != null
        && !ResourceKinds.of(wait).hasOwner()
        && task.activity() == Activity.PARKED
        && IdleFrames.showIdleWorker(snapshot.stackOf(task));
  }
}
