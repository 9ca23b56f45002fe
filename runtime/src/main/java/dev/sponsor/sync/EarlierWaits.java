package dev.sponsor.sync;

import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.sched.Scheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;

/**
 * The waits that began before a late attachment.
 *
 * <p>Such a thread is parked in the JDK's old code, and will leave it without calling a hook. So
 * its wait is entered for it, and withdrawn when it is seen to be over.
 */
public final class EarlierWaits {
  private record Adopted(ThreadTask task, Target target) {}

  // Every one of them is checked again and again.
  private static final int MOST = 4096;
  private static final long CHECK_NANOS = 10_000_000;

  private static final AtomicField PARKED_ON = AtomicField.of(ThreadTask.class, "parkedOn");

  // Guarded by the model's monitor.
  private static final List<Adopted> WAITS = new ArrayList<>();

  private static volatile boolean any;
  private static volatile long checkedAt;

  private EarlierWaits() {}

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
          && (Adapter.isLock(blocker)
              || Synchronizers.isSemaphore(blocker)
              || blocker instanceof FutureTask)) {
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
    synchronized (Waits.MODEL) {
      for (int i = WAITS.size() - 1; i >= 0; i--) {
        ThreadTask task = WAITS.get(i).task();
        Target target = WAITS.get(i).target();
        Thread thread = task.thread();
        if (thread == null
            || task.parkedOn != target
            || LockSupport.getBlocker(thread) != target.key) {
          PARKED_ON.replace(task, target, null);
          Waits.reconcile(task);
          WAITS.remove(i);
        }
      }
      any = !WAITS.isEmpty();
      Waits.linkChains();
    }
    Scheduler.applyRanks();
  }

  private static void adopt(ThreadTask task, Object blocker, boolean timed) {
    // A target, and not the blocker itself, so that no lock is ever handed to the old code.
    Target target =
        new Target(blocker, Adapter.forBlocker(blocker), false, null, System.nanoTime());
    synchronized (Waits.MODEL) {
      if (WAITS.size() < MOST && PARKED_ON.replace(task, null, target)) {
        task.parkIsTimed = timed;
        WAITS.add(new Adopted(task, target));
        checkedAt = target.since;
        any = true;
        Waits.list(task);
      }
    }
  }
}
