package dev.sponsor.sched;

import dev.sponsor.jdk.Gate;
import org.jspecify.annotations.Nullable;

/** What the governor knows of one platform thread. Written under {@link Scheduler#LOCK}. */
final class Seat {
  final ScheduledTask task;
  final Stillness stillness = new Stillness();

  /** Whether it wants a core: it has polled, and has not been seen blocked since. */
  volatile boolean active;

  /** Whether it is to stop at its next poll. */
  volatile boolean mustStop;

  /** Whether it is in the scheduler's own code, where waiting for a lock is not being blocked. */
  volatile boolean inScheduler;

  /** When it was told to. */
  long toldAt;

  /** Where it is held. */
  volatile @Nullable Gate gate;

  // Between being let go and being woken.
  @Nullable Gate opening;
  @Nullable Seat nextToOpen;

  /** Whether it has been let go, and has yet to run. */
  volatile boolean passing;

  /** Whether it has polled since the last tick. */
  volatile boolean answered;

  /** The rank that it was last counted at. */
  int rank;

  Seat(ScheduledTask task) {
    this.task = task;
  }

  boolean isHeld() {
    return gate != null;
  }
}
