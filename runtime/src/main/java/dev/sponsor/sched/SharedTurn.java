package dev.sponsor.sched;

import dev.sponsor.jdk.Pinning;
import org.jspecify.annotations.Nullable;

/**
 * Lets the threads that a virtual thread starts run in its turn, when many equals are queued.
 *
 * <p>First come, first served would unfold a tree of threads level by level, until all its leaves
 * are alive at once: gigabytes, for a million threads. So when a thread starts a second child, its
 * children go to the front, in the order of their starting. So do the threads that those start or
 * wake, for one time slice in all. Each carrier has one of these.
 */
final class SharedTurn {
  // Below this many in the carrier's queue, threads are too few for their memory to matter.
  private static final int CROWD = 256;

  private static final int NO_RANK = -1;

  private final RunQueue stripe;

  /** The rank of the mounted task, if it may share its turn. */
  private int rank = NO_RANK;

  /** Whether the mounted task is itself running in another's turn. */
  private boolean continued;

  private long beganAt;

  /** A thread that only starts its successor adds nothing to the crowd, and shares no turn. */
  private @Nullable ScheduledTask onlyChild;

  private @Nullable ScheduledTask lastAdded;

  SharedTurn(RunQueue stripe) {
    this.stripe = stripe;
  }

  /** Notes the task that is being mounted. */
  void mounting(ScheduledTask task) {
    // One that was preempted has come first again, and could so begin turn after turn.
    boolean resumed = task.displaced && !task.inSharedTurn;
    rank = !resumed && stripe.count(task.rank()) >= CROWD ? task.rank() : NO_RANK;
    continued = task.inSharedTurn;
    task.inSharedTurn = false;
    beganAt = task.readySince;
  }

  void unmounted() {
    rank = NO_RANK;
    onlyChild = null;
    lastAdded = null;
  }

  /** Queues a task that the mounted one has made ready, if it belongs in the turn. */
  boolean add(ScheduledTask task, int itsRank, long now) {
    boolean starting = task.readySince == 0;
    if (itsRank != rank || !(starting || continued)) {
      return false;
    } else if (!continued && lastAdded == null) {
      if (onlyChild == null) {
        onlyChild = task;
        return false;
      }
      beganAt = now;
      // The first child must not be left in no queue.
      Pinning.requireStack();
      if (stripe.moveIntoTurn(onlyChild, rank, now)) {
        lastAdded = onlyChild;
        // Whoever changed its rank meanwhile may have found it in no queue.
        SchedulerState.READY.rerank(onlyChild);
      }
    } else if (now - beganAt >= ScheduledTask.SLICE_NANOS) {
      return false;
    }
    stripe.addInTurn(lastAdded, task, rank, beganAt);
    lastAdded = task;
    return true;
  }
}
