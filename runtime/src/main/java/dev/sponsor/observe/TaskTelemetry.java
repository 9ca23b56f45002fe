package dev.sponsor.observe;

import dev.sponsor.model.Sponsorship;
import dev.sponsor.tasks.TaskAttachment;
import dev.sponsor.tasks.ThreadTask;
import org.jspecify.annotations.Nullable;

/** What is being recorded of one task. Any thread may write it. */
final class TaskTelemetry extends TaskAttachment {
  /** What it has done lately, while it takes part in a wait that is traced. */
  volatile @Nullable ThreadTimeline timeline;

  /** The priority that it borrows, while those are logged. Guarded by the model's lock. */
  @Nullable Sponsorship sponsorship;

  /** When {@link WaitTally} last counted a wait of its. A harmless race. */
  long talliedUntil;

  static TaskTelemetry of(ThreadTask task) {
    TaskTelemetry present = task.find(TaskTelemetry.class);
    return present != null ? present : task.attach(new TaskTelemetry());
  }
}
