package dev.sponsor.kinds.locks;

import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.WaitQueue;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.tasks.Dormancy;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.WaitModel;
import dev.sponsor.waits.Waits;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/** Follows a task that parks in the queue of a lock, or in a condition's on its way there. */
public final class LockQueues implements ModelLock {
  private LockQueues() {}

  /** The node in which the current task is about to park for that target, if any. */
  public static @Nullable Object nodeFor(
      ThreadTask task, @Nullable Object blocker, @Nullable Object target) {
    if (task.node != null
        && Synchronizers.ofCondition(blocker) == null
        && !(target instanceof AbstractOwnableSynchronizer)) {
      task.node = null;
    }
    return task.node;
  }

  /** Tells the model that the current task parks in that node. */
  public static void announce(
      ThreadTask task, @Nullable Object blocker, Object target, Object node) {
    Object lock = Synchronizers.ofCondition(blocker);
    if (lock == null) {
      announceQueued(task, target, node);
    } else if (WaitQueue.awaitsSignal(node)) {
      Waits.announce(task, false, false);
    } else {
      // The signal came too early to find the task parked.
      requeued(lock, node);
    }
  }

  /** A signal has moved a waiter from a condition to the queue of its lock. */
  @DontInline
  public static void requeued(Object sync, @Nullable Object node) {
    WaitQueue queue = WaitQueue.of(sync);
    Thread thread = queue == null ? null : queue.waiterOf(node);
    if (queue == null || node == null || thread == null) {
      return;
    }
    ThreadTask task = Tasks.of(thread);
    Object condition = task.parkedOn;
    if (condition == null || task.parkedOn() == sync || task.node() != node) {
      return;
    }
    Waits.requeueing(task);
    if (condition instanceof Dormancy dormancy) {
      dormancy.moveTo(sync);
    } else if (!task.replaceParkedOn(condition, sync)) {
      return;
    }
    if (task.awaited() instanceof ContendedResource left
        && RuntimeConfig.prioritiesMatter()
        && left.top() > task.effective()) {
      keepSponsoring(left, task);
    }
    announceQueued(task, sync, node);
  }

  /** The wait is linked at once if that can change who is admitted. */
  private static void announceQueued(ThreadTask task, Object sync, Object node) {
    if (RuntimeConfig.prioritiesMatter() && LockHandOff.isUneven(task, sync, node)) {
      Waits.link(task, true);
    } else {
      // The owner of an even lock and those ahead are equals at least. If a less urgent task barges
      // in or the owner is lowered, the ticker finds that, as it does for a wait that is linked.
      Waits.announce(task, Synchronizers.isLock(sync), false);
    }
  }

  /** In a blocking queue, a consumer that was woken first has to pass the signal on. */
  @DontInline
  private static void keepSponsoring(ContendedResource condition, ThreadTask woken) {
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        condition.addWoken(woken);
        if (woken.parkedOn == null) {
          // It has timed out and run already, and would not clear the mark again.
          woken.inTransit = false;
        }
        WaitModel.refreshIfCheap(condition);
      }
    } finally {
      WaitModel.endUpdate();
    }
  }
}
