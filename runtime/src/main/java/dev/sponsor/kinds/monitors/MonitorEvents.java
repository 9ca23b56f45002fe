package dev.sponsor.kinds.monitors;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Resource;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.TaskUsages;
import dev.sponsor.usages.Usage;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.WaitModel;
import dev.sponsor.waits.Waits;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/** What happens to a task, and keeps what is known of its monitors right. */
@SuppressWarnings("NonAtomicVolatileUpdate") // Each such field has one writer at a time.
public final class MonitorEvents implements ModelLock {

  /** The lowest priority at which a thread has blocked on a monitor. A harmless race. */
  private static volatile int lowestBlocked = Priorities.MAX;

  /** The same, for {@code Object.wait}. */
  private static volatile int lowestInWait = Priorities.MAX;

  private MonitorEvents() {}

  /** The current task is about to call {@code wait} on a monitor. */
  public static void waiting(ThreadTask task, Object monitor) {
    Usage usage = TaskUsages.of(task, monitor);
    usage.waited = true;
    task.monitorEvents++;
    MonitorState.of(task).waitHint = usage.record;
  }

  /** Called before a virtual thread is mounted. */
  public static void resuming(ThreadTask task) {

    task.episode = task.episode + 1;
    if (task.atMonitor != null) {
      stopWaiting(task, true);
    }
  }

  /** Called on the carrier that a virtual thread has left. */
  public static void unmounted(ThreadTask task) {

    Thread thread = task.thread();
    boolean blocked = thread != null && VirtualThreads.isAtMonitor(thread);
    MonitorHandOff.hasTried(task, blocked && task.activity() != Activity.IN_WAIT);
    if (blocked) {
      try {
        noteBlocked(task);
      } catch (OutOfMemoryError e) {
        Waits.list(task);
      }
    } else if (task.monitorDepth > 0) {
      Waits.list(task);
    }
    if (StackScanScheduler.isWanted() && RuntimeConfig.isScheduling()) {
      // This thread is on a core already. The ticker may have to wait for one.
      StackScanScheduler.scanUrgent();
    }
  }

  @DontInline
  private static void noteBlocked(ThreadTask task) {
    int priority = task.effective();
    boolean entering = task.activity() != Activity.IN_WAIT;
    if (entering && priority < lowestBlocked) {
      lowestBlocked = priority;
    } else if (!entering && priority < lowestInWait) {
      lowestInWait = priority;
    }
    MonitorState state = MonitorState.of(task);
    boolean inVain = task.parkedAt != 0 && task.monitorEvents == state.blockedAtEvent && entering;
    if (!inVain) {
      task.parkedAt = System.nanoTime();
    }
    state.losing = inVain && RuntimeConfig.prioritiesMatter() && BargingGuard.keepsLosing(task);
    state.blockedAtEvent = task.monitorEvents;
    Waits.list(task);
    boolean uneven =
        entering
            ? priority > lowestBlocked || WatchedMonitors.isWatchedAbove(priority)
            : priority > lowestInWait || waitsBesideOthers(task, state.waitHint);
    if ((RuntimeConfig.prioritiesMatter()
            && (uneven || state.losing || task.isBoosted() || Scheduler.keepsOffBelow(priority)))
        || (entering && Waits.isFollowed(priority))) {
      StackScanScheduler.want();
    }
  }

  /** Tells whether tasks of another priority are known to wait in the same monitor. */
  private static boolean waitsBesideOthers(ThreadTask task, @Nullable ObjectRecord monitor) {
    return monitor != null
        && monitor.awaited instanceof ContendedResource resource
        && !resource.isLevelWith(task.effective());
  }

  /**
   * Called by the current task when it may have entered or left a monitor that others want.
   *
   * @return a more urgent task that waits for a monitor that it has left
   */
  public static @Nullable ThreadTask checkOwn(ThreadTask task) {
    if (task.atMonitor != null) {
      stopWaiting(task, false);
    }
    ThreadTask heir = null;
    for (int i = 0; WatchedMonitors.watched > 0 && i < WatchedMonitors.WATCHED; i++) {
      ThreadTask found = checkOwn(task, WatchedMonitors.WATCH[i]);
      heir = found != null ? found : heir;
    }
    if (WatchedMonitors.watched == WatchedMonitors.WATCHED && task.isBoosted()) {
      for (Resource sponsor : sponsorsOf(task)) {
        checkOwn(task, sponsor instanceof ContendedMonitor monitor ? monitor : null);
      }
    }
    MonitorHandOff.hasTried(task, false);
    return heir;
  }

  private static @Nullable ThreadTask checkOwn(
      ThreadTask task, @Nullable ContendedMonitor resource) {
    if (resource == null) {
      return null;
    }
    boolean holds = Thread.holdsLock(resource.key());
    if (holds == (resource.holder == task)) {
      return null;
    }
    WaitModel.beginUpdate();
    try {
      ThreadTask heir = null;
      synchronized (MODEL_LOCK) {
        if (holds || resource.holder == task) {
          resource.setHolder(holds ? task : null);
          heir =
              holds || resource.top() <= task.effective()
                  ? null
                  : resource.nextToAdmit(System.nanoTime());
        }
        if (heir != null) {
          MonitorHandOff.wakeEarly(resource, heir);
        }
      }

      return heir;
    } finally {
      WaitModel.endUpdate();
    }
  }

  /** Ends a wait at a monitor. If {@code presumed}, the task is taken for the next holder. */
  @DontInline
  static void stopWaiting(ThreadTask task, boolean presumed) {
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        Resource left = task.awaited();
        task.atMonitor = null;
        task.inTransit = false;
        WaitModel.reconcile(task);
        if (left instanceof ContendedMonitor resource && resource.levels() != 0) {
          resource.setHolder(presumed && resource.holder == null ? task : resource.holder);
          task.askForAttention();
        }
      }

    } finally {
      WaitModel.endUpdate();
    }
  }

  /**
   * Notes what a virtual thread's stack may be needed for. Returns true if it is blocked at a
   * monitor.
   */
  @GuardedBy("MODEL_LOCK")
  public static boolean considerForScan(ThreadTask task) {
    Thread thread = task.thread();
    return thread != null
        && VirtualThreads.isContinuation(thread)
        && StackScanScheduler.consider(task, thread);
  }

  /**
   * Called for a task whose effective priority has changed. It may be blocked without the model's
   * knowing.
   */
  @GuardedBy("MODEL_LOCK")
  public static void effectiveChanged(ThreadTask task, int previous) {
    boolean matters =
        task.awaited() == null
            && (task.effective() > previous || task.activity() == Activity.ENTERING);
    if (matters && considerForScan(task)) {
      StackScanScheduler.want();
    }
  }

  private static List<Resource> sponsorsOf(ThreadTask task) {
    Pinning.enter();
    try {
      synchronized (MODEL_LOCK) {
        return task.sponsors();
      }
    } finally {
      Pinning.exit();
    }
  }
}
