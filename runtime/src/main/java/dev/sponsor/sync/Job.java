package dev.sponsor.sync;

import org.jspecify.annotations.Nullable;

/** One submission of work to an executor, or one thread started for it. */
final class Job {
  enum State {
    QUEUED,
    RUNNING,
    DONE,
    /** Its pool refused it, or gave it up without running it. Somebody else may yet run it. */
    DROPPED
  }

  /** The ledger of the object that was submitted. */
  final Ledger work;

  /** Null if it has a thread of its own, or the executor is not one of the JDK's. */
  final @Nullable Pool pool;

  /** The base priority of its submitter. */
  final int priority;

  /** Where it was submitted. */
  final int site;

  volatile State state = State.QUEUED;
  volatile @Nullable ThreadTask runner;

  /** What kept it from running, if that left something pending. */
  volatile @Nullable Drop drop;

  /** Whether its pool refused it. The handler of rejections may yet have put it in the queue. */
  volatile boolean refused;

  /** Whether it is an executor's own wrapper around the work of some future. */
  boolean wraps;

  /** The most urgent resource that waited for it while it was queued. */
  volatile @Nullable Awaited sponsor;

  /** Whether it stands for a stage of a future, whose end no hook sees. */
  boolean isStage;

  /** The asynchronous work of a future that its runner was in when it began this. */
  @Nullable Job outer;

  Job(Ledger work, @Nullable Pool pool, int priority, int site) {
    this.work = work;
    this.pool = pool;
    this.priority = priority;
    this.site = site;
  }

  void start(ThreadTask task) {
    runner = task;
    state = State.RUNNING;
  }

  /**
   * Tells whether its runner may still be at it, if only to set off the stages that depend on it.
   */
  boolean isAtWork() {
    ThreadTask task = runner;
    return task != null && !task.hasEnded() && (!isStage || StageLog.isInStage(task));
  }

  /** What kept it from running, if anything did. A fork-join pool stops all its jobs at once. */
  @Nullable Drop fate() {
    return drop == null && pool != null && state == State.QUEUED ? pool.stopped : drop;
  }

  /** Tells whether it may be in its pool's queue. */
  boolean mayBeQueued() {
    State now = state;
    return now == State.QUEUED || (now == State.DROPPED && refused);
  }

  /** Its priority, or its sponsor's. */
  int effective() {
    Awaited waiting = sponsor;
    return waiting == null ? priority : Math.max(priority, waiting.top());
  }
}
