package dev.sponsor.kinds.monitors;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.tasks.TaskAttachment;
import dev.sponsor.tasks.ThreadTask;
import org.jspecify.annotations.Nullable;

/** What is known of a task that has waited at a monitor, or whose stack has been scanned. */
public final class MonitorState extends TaskAttachment {
  /** The record of the monitor that it has last called {@code wait} on. */
  @Nullable ObjectRecord waitHint;

  /** Its count of monitor events when it last blocked: if that stands, it was woken in vain. */
  int blockedAtEvent = -1;

  /** Whether others keep entering the monitor that it is woken for. */
  boolean losing;

  /**
   * The successor that is held back while this task tries for a monitor. Under the model's lock.
   */
  volatile MonitorHandOff.@Nullable Detour detour;

  // Only the scanning thread uses them: at which stamp, and for a platform thread how and when, it
  // was last seen.
  int scannedAt = -1;
  @Nullable Activity seenAs;
  long seenAt;

  private MonitorState() {}

  static MonitorState of(ThreadTask task) {
    MonitorState present = task.find(MonitorState.class);
    return present != null ? present : task.attach(new MonitorState());
  }

  /** Reads a task's stack, from a platform thread. Null if that is not possible now. */
  public static @Nullable MonitorView view(ThreadTask task) {
    Thread thread = task.thread();
    return thread == null ? null : MonitorView.of(thread, waitHintOf(task));
  }

  /** The same, as far as that {@linkplain MonitorView#glance stops no other thread}. */
  static @Nullable MonitorView glance(ThreadTask task) {
    Thread thread = task.thread();
    return thread == null ? null : MonitorView.glance(thread, waitHintOf(task));
  }

  /** The monitor that the task has last called {@code wait} on, if that is known. */
  static @Nullable Object waitHintOf(ThreadTask task) {
    MonitorState state = task.find(MonitorState.class);
    ObjectRecord hint = state == null ? null : state.waitHint;
    return hint == null ? null : hint.get();
  }

  /** Tells whether the last scan of a task's stack still holds. */
  static boolean isScanned(ThreadTask task) {
    MonitorState state = task.find(MonitorState.class);
    return state != null && state.scannedAt == task.monitorStamp();
  }
}
