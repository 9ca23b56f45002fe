package dev.sponsor.waits;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.heap.TrimmedSet;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;

/**
 * The stayed tasks that run on a borrowed priority. Their sponsors must be watched even when the
 * machine is idle, because they are to stop when the sponsorship ends.
 */
public final class StayedRunners implements ModelLock {
  @GuardedBy("MODEL_LOCK")
  private static final TrimmedSet<ThreadTask> TASKS = new TrimmedSet<>(MODEL_LOCK);

  private static volatile boolean exist;

  private StayedRunners() {}

  public static boolean exist() {
    return exist;
  }

  /** Called when the task's effective priority has changed. */
  @GuardedBy("MODEL_LOCK")
  static void update(ThreadTask task) {
    if (task.base() == Priorities.STAYED && task.isBoosted()) {
      TASKS.add(task);
    } else if (exist) {
      TASKS.remove(task);
    }
    exist = TASKS.size() > 0;
    keepTicking();
  }

  /** Keeps the ticker from going to sleep while there are any. */
  public static void keepTicking() {
    if (exist) {
      Scheduler.keepTicking();
    }
  }
}
