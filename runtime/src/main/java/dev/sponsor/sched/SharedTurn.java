package dev.sponsor.sched;

import org.jspecify.annotations.Nullable;

/**
 * Lets the threads that a virtual thread starts run in its turn, when many equals are queued.
 *
 * <p>First come, first served would unfold a tree of threads level by level, until all its leaves
 * are alive at once. So the children go to the front, in the order of their starting, and so do the
 * threads that those start or wake, for one time slice in all. Each carrier has one of these.
 */
final class SharedTurn {
  // Below this many in the carrier's queue, threads are too few for their memory to matter.
  static final int CROWD = 256;

  private static final int NO_RANK = -1;

  private final RunQueue stripe;

  /** The rank of the mounted task, if it may share its turn. */
  private int rank = NO_RANK;

  /** Whether the mounted task is itself running in another's turn, or in the rest of its own. */
  private boolean continued;

  private long beganAt;
  private @Nullable ScheduledTask lastAdded;

  SharedTurn(RunQueue stripe) {
    this.stripe = stripe;
  }

  /** Notes the task that is being mounted. */
  void mounting(ScheduledTask task) {
    rank = stripe.count(task.rank()) >= CROWD ? task.rank() : NO_RANK;
    continued = task.displaced;
    beganAt = task.readySince;
  }

  void unmounted() {
    rank = NO_RANK;
    lastAdded = null;
  }

  /** Queues a task that the mounted one has made ready, if it belongs in the turn. */
  boolean add(ScheduledTask task, int itsRank, long now) {
    boolean starting = task.readySince == 0;
    if (itsRank != rank || !(starting || continued)) {
      return false;
    } else if (!continued && lastAdded == null) {
      beganAt = now;
    } else if (now - beganAt >= ScheduledTask.SLICE_NANOS) {
      return false;
    }
    task.readySince = beganAt;
    task.displaced = true;
    task.sliceUsed = 0;
    stripe.addAfter(lastAdded, task, rank);
    lastAdded = task;
    return true;
  }
}
