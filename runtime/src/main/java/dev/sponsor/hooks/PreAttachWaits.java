package dev.sponsor.hooks;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceKinds;
import dev.sponsor.waits.WaitModel;
import dev.sponsor.waits.Waits;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * The waits that began before a late attachment.
 *
 * <p>Such a thread is parked in the JDK's old code, and will leave it without calling a hook. So
 * its wait is entered for it, and withdrawn when it is seen to be over.
 */
public final class PreAttachWaits implements ModelLock {
  private record Adopted(ThreadTask task, WaitTarget target) {}

  // Every one of them is checked again and again.
  private static final int MOST = 4096;
  private static final long CHECK_NANOS = 10_000_000;

  @GuardedBy("MODEL_LOCK")
  private static final List<Adopted> WAITS = new ArrayList<>();

  private static volatile boolean any;
  private static volatile long checkedAt;

  private PreAttachWaits() {}

  /**
   * Gives every thread a task, and enters the waits whose holder or producer can be read. Called on
   * a platform thread. Returns how many virtual threads are not on the agent's carriers.
   */
  public static int adopt() {
    int unscheduled = 0;
    for (Thread thread : Threads.all()) {
      ThreadTask task = Tasks.of(thread);
      Object blocker = LockSupport.getBlocker(thread);
      if (task.infrastructure) {
        continue;
      }
      if (blocker != null
          && ResourceKinds.of(blocker).hasOwner()
          && ResourceKinds.of(blocker).keyOf(task, blocker) == blocker) {
        adopt(task, blocker, Threads.state(thread) == Thread.State.TIMED_WAITING);
      }
      if (VirtualThreads.isContinuation(thread)) {
        unscheduled += task.isScheduled() ? 0 : 1;
        if (VirtualThreads.isAtMonitor(thread)) {
          Waits.list(task);
        }
      }
    }
    return unscheduled;
  }

  /** Withdraws the waits that are over, unless that was done just now. Called by the ticker. */
  static void withdrawEnded(long now) {
    if (!any || now - checkedAt < CHECK_NANOS) {
      return;
    }
    checkedAt = now;
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        for (int i = WAITS.size() - 1; i >= 0; i--) {
          ThreadTask task = WAITS.get(i).task();
          WaitTarget target = WAITS.get(i).target();
          Thread thread = task.thread();
          if (thread == null
              || task.parkedOn != target
              || LockSupport.getBlocker(thread) != target.key) {
            task.replaceParkedOn(target, null);
            WaitModel.reconcile(task);
            WAITS.remove(i);
          }
        }
        any = !WAITS.isEmpty();
      }
    } finally {
      WaitModel.endUpdate();
    }
  }

  private static void adopt(ThreadTask task, Object blocker, boolean timed) {
    // A target, and not the blocker itself, so that no lock is ever handed to the old code.
    WaitTarget target =
        new WaitTarget(blocker, ResourceKinds.of(blocker), false, null, System.nanoTime());
    synchronized (MODEL_LOCK) {
      if (WAITS.size() < MOST && task.replaceParkedOn(null, target)) {
        task.parkIsTimed = timed;
        WAITS.add(new Adopted(task, target));
        checkedAt = target.since;
        any = true;
        Waits.list(task);
      }
    }
  }
}
