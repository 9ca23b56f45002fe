package dev.sponsor.sched;

import dev.sponsor.jdk.Gate;
import org.jspecify.annotations.Nullable;

/**
 * What the governor knows of one platform thread. Its place is written under {@link
 * Scheduler#LOCK}, and what it has done lately by the thread itself or by its waker.
 */
final class GovernedThread {
  // The waker may be wrong: the thread can have woken by itself and parked again meanwhile.
  private static final long WAKING_NANOS = 2_000_000;

  // A thread that has just woken by itself has a core, and the system lets it keep that for longer
  // than this. Stopping another thread for it would cost more than so short a run.
  private static final long BRIEF_NANOS = 200_000;

  final ScheduledTask task;
  final BlockedThreadDetector blockedDetector = new BlockedThreadDetector();

  /** Whether it wants a core: it has polled, and has not been seen blocked since. */
  volatile boolean active;

  /** Whether it is to stop at its next poll. */
  volatile boolean mustStop;

  /** When it was told to. */
  long toldAt;

  /** Whether it is in the scheduler's own code, where waiting for a lock is not being blocked. */
  volatile boolean inScheduler;

  /** Where it is held. */
  volatile @Nullable Gate gate;

  // Between being let go and being woken.
  @Nullable Gate opening;
  @Nullable GovernedThread nextToOpen;

  /** Whether it has been let go, and has yet to run. */
  volatile boolean passing;

  /** Whether it is inside {@code LockSupport.park}. Only its own thread writes this. */
  volatile boolean parked;

  /** When another thread last announced it, having unparked it. */
  volatile long wokenAt;

  // When it last woke and last blocked. Only its own thread uses the latter.
  private volatile long resumedAt;
  private long leftAt;

  /** Whether it is expected to block again at once, as it did the last time. */
  volatile boolean brief;

  /** Whether it has polled since the last tick. */
  volatile boolean answered;

  /** For how long the ticker has seen it answer no poll. */
  volatile long silentFor;

  /** The rank that it was last counted at. */
  int rank;

  GovernedThread(ScheduledTask task) {
    this.task = task;
    resumedAt = System.nanoTime();
    leftAt = resumedAt - 1;
    wokenAt = resumedAt - WAKING_NANOS;
  }

  /** Notes that its thread is about to block. */
  void leave() {
    leftAt = System.nanoTime();
  }

  /** Notes that its thread has woken. */
  void resume() {
    long now = System.nanoTime();
    long ran = leftAt - resumedAt;
    brief = ran >= 0 && ran < BRIEF_NANOS && now - leftAt > ran && !isWaking(now);
    resumedAt = now;
    if (parked) {
      parked = false;
      wokenAt = now - WAKING_NANOS;
    }
  }

  /** Tells whether less urgent threads need not make room for it yet. */
  boolean isPassingThrough(long now) {
    return brief && now - resumedAt < BRIEF_NANOS;
  }

  /** Tells whether it has been unparked, and the system has yet to run it. */
  boolean isWaking(long now) {
    return parked && now - wokenAt < WAKING_NANOS;
  }

  boolean isHeld() {
    return gate != null;
  }
}
