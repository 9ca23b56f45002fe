package dev.sponsor.kinds.monitors;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.WaitModel;
import org.jspecify.annotations.Nullable;

/** A monitor that tasks wait to enter. Written under the model's lock. */
final class ContendedMonitor extends ContendedResource {
  /** Who is believed to hold it, and at which stamp that was last true. */
  volatile @Nullable ThreadTask holder;

  int holderStamp;

  /** Whether others keep entering it ahead of a woken waiter. */
  volatile boolean barged;

  /** Who was seen holding a monitor, and at which stamp, whether or not anybody waited then. */
  static final class LastHolder extends RecordAttachment {
    @Nullable ThreadTask task;
    int stamp;
  }

  ContendedMonitor(ObjectRecord record, ResourceKind kind) {
    super(record, kind);
  }

  /** Records who is believed to hold it, until a stack confirms that. */
  @GuardedBy("MODEL_LOCK")
  void setHolder(@Nullable ThreadTask task) {
    if (holder != task) {
      LastHolder seen = record.find(LastHolder.class);
      if (seen != null && task == null && seen.task == holder) {
        seen.task = null;
      }
      holder = task;
      holderStamp = task == null ? 0 : task.monitorStamp() - 1;
    }
    WaitModel.refresh(this);
  }
}
