package dev.sponsor.observe;

import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.WaitTrace.Change;
import dev.sponsor.model.WaitTrace.State;
import dev.sponsor.tasks.ThreadTask;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/**
 * The latest changes of state of a task that is in a {@link TracedWait}. Mounts and changes of
 * priority are noted as they happen, and the ticker sees the rest.
 *
 * <p>Callers are pinned or platform threads. Nothing is locked while its monitor is held.
 */
final class ThreadTimeline {
  // Several seconds of time slices. Older changes are forgotten, and leave a gap in the timeline.
  private static final int MOST_CHANGES = 512;

  final ThreadTask task;
  final String name;

  /** How many traces have it. Guarded by the model's lock. */
  private int users;

  private final ArrayDeque<Change> changes = new ArrayDeque<>();

  /** Whether a carrier has taken the task, which the JDK shows only a little later. */
  private boolean taken;

  private ThreadTimeline(ThreadTask task) {
    this.task = task;
    this.name = WaitPlaces.nameOf(task);
  }

  /** The timeline of a task, until {@link #release}. The caller holds the model's lock. */
  static ThreadTimeline acquire(ThreadTask task) {
    ThreadTimeline timeline = TaskTelemetry.of(task).timeline;
    if (timeline == null) {
      timeline = new ThreadTimeline(task);
      TaskTelemetry.of(task).timeline = timeline;
      timeline.sample();
    }
    timeline.users++;
    return timeline;
  }

  /** The caller holds the model's lock. */
  void release() {
    users--;
    if (users == 0) {
      TaskTelemetry.of(task).timeline = null;
    }
  }

  /** Notes that a carrier is about to mount the task, or has let go of it. */
  synchronized void setTaken(boolean byCarrier) {
    taken = byCarrier;
    sample();
  }

  /** Notes what the task is doing now. */
  synchronized void sample() {
    State state = state();
    int effective = task.effective();
    Change last = changes.peekLast();
    if (last == null || last.state() != state || last.effective() != effective) {
      if (changes.size() == MOST_CHANGES) {
        changes.removeFirst();
      }
      changes.add(new Change(System.nanoTime(), state, effective, task.isBoosted()));
    }
  }

  /** The changes after that time, and the one that was in force then. */
  synchronized List<Change> since(long time) {
    List<Change> later = new ArrayList<>();
    for (Change change : changes) {
      if (change.at() - time <= 0) {
        later.clear();
      }
      later.add(change);
    }
    return later;
  }

  /** The latest state that was noted. */
  synchronized State latest() {
    return changes.getLast().state();
  }

  private State state() {
    Thread thread = task.thread();
    if (thread == null) {
      return State.ENDED;
    } else if (task.isKeptOff()) {
      return State.READY;
    } else if (!VirtualThreads.isContinuation(thread)) {
      return task.activity() == Activity.RUNNABLE ? State.RUNNING : State.WAITING;
    } else if (task.activity() != Activity.RUNNABLE) {
      return State.WAITING;
    }
    return taken || VirtualThreads.carrier(thread) != null ? State.RUNNING : State.READY;
  }
}
