package dev.sponsor.usages;

import dev.sponsor.tasks.TaskAttachment;
import dev.sponsor.tasks.ThreadTask;

/** What a task's way of working says about its signals, apart from those on any one object. */
public final class SignalHabits extends TaskAttachment {
  // A task that makes or completes this many objects in so short a time is not waited for long, and
  // a record would cost it more than the object does.
  private static final int BURST = 64;
  private static final long BURST_NANOS = 2_000_000;

  /**
   * The kinds of signalling call in the methods that its job has entered, as in {@link Signals}.
   */
  public int kinds;

  private int creations;
  private long creationsAt;
  private boolean inBurst;

  private SignalHabits() {}

  /** Those of a task, which are made if need be. */
  public static SignalHabits of(ThreadTask task) {
    SignalHabits present = task.find(SignalHabits.class);
    return present != null ? present : task.attach(new SignalHabits());
  }

  /** Counts an object that the task has made or completed. Tells whether it is one of very many. */
  boolean countCreation() {
    if (++creations % BURST == 0) {
      long now = System.nanoTime();
      inBurst = now - creationsAt < BURST_NANOS;
      creationsAt = now;
    }
    return inBurst;
  }
}
