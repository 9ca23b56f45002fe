package dev.sponsor.sync;

import dev.sponsor.heap.TrimmedSet;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.Scheduler;

/**
 * The stayed tasks that run on a borrowed priority. Their sponsors must be watched even when the
 * machine is idle, because they are to stop when the sponsorship ends.
 */
final class StayedRunners {
  /** Guarded by the model's monitor. */
  private static final TrimmedSet<ThreadTask> TASKS = new TrimmedSet<>(Waits.MODEL);

  private static volatile boolean exist;

  private StayedRunners() {}

  static boolean exist() {
    return exist;
  }

  /** Called under the model's monitor when the task's effective priority has changed. */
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
  static void keepTicking() {
    if (exist) {
      Scheduler.keepTicking();
    }
  }
}
