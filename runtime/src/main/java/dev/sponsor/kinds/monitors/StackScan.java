package dev.sponsor.kinds.monitors;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.OwnClasses;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.jobs.IdleWorkers;
import dev.sponsor.model.Resource;
import dev.sponsor.model.Task;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.WaitModel;
import java.util.List;

/** One look at a thread's stack, and what the model learns from it. */
public final class StackScan implements ModelLock {
  // A monitor that changes hands has no holder to find. Only a wait this long is worth a search
  // through every thread.
  private static final long LASTING_NANOS = 20_000_000;

  private StackScan() {}

  /** Looks at a task. Returns false if that was not possible, or it has run since. */
  static boolean at(ThreadTask task) {
    Thread thread = task.thread();
    int stamp = task.monitorStamp();
    // A look at one that a carrier is about to mount would make it miss its turn at the monitor.
    MonitorView view = Scheduler.mounted().contains(task) ? null : MonitorState.glance(task);
    if (thread == null || view == null) {
      return false;
    }
    MonitorState state = MonitorState.of(task);
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        if (task.monitorStamp() != stamp) {
          return false;
        }
        state.scannedAt = stamp;
        state.seenAt = System.nanoTime();
        if (!MonitorView.NAMES_HOLDERS) {
          recordHeld(task, view.held(), stamp);
        }
        recordWanted(task, thread, view);
        // A thread that resumes raises its stamp and then looks for a wait to end.
        if (task.monitorStamp() != stamp) {
          task.atMonitor = null;
          WaitModel.reconcile(task);
        }
      }
    } finally {
      WaitModel.endUpdate();
    }
    return true;
  }

  /** Withdraws a believed holder that the latest look has not confirmed. */
  static void confirm(ContendedMonitor resource, ThreadTask holder) {
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        boolean refuted = holder.hasEnded() || MonitorState.isScanned(holder);
        if (resource.holder == holder
            && refuted
            && resource.holderStamp != MonitorState.of(holder).scannedAt) {
          resource.setHolder(null);
        }
      }
    } finally {
      WaitModel.endUpdate();
    }
  }

  /** Tells whether somebody has waited long for one of the resources. */
  static boolean hasLasted(List<ContendedMonitor> resources) {
    long now = System.nanoTime();
    synchronized (MODEL_LOCK) {
      for (ContendedResource resource : resources) {
        Task waiter = resource.firstWaiter();
        if (waiter != null && now - waiter.waitingSince() >= LASTING_NANOS) {
          return true;
        }
      }
    }
    return false;
  }

  @GuardedBy("MODEL_LOCK")
  private static void recordHeld(ThreadTask task, List<MonitorView.Held> held, int stamp) {
    for (MonitorView.Held lock : held) {
      ObjectRecord record = ObjectTable.of(lock.monitor());
      ContendedMonitor.LastHolder seen = record.attach(new ContendedMonitor.LastHolder());
      seen.task = task;
      seen.stamp = stamp;
      if (ContendedResource.find(record, MonitorKind.INSTANCE)
          instanceof ContendedMonitor resource) {
        resource.setHolder(task);
        resource.holderStamp = stamp;
      }
    }
    if (task.hasSponsors()) {
      for (Resource sponsor : task.sponsors()) {
        if (sponsor instanceof ContendedMonitor resource
            && resource.holder == task
            && resource.holderStamp != stamp) {
          resource.setHolder(null);
        }
      }
    }
  }

  @GuardedBy("MODEL_LOCK")
  private static void recordWanted(ThreadTask task, Thread thread, MonitorView view) {
    Object monitor = view.wanted();
    boolean virtual = VirtualThreads.isContinuation(thread);
    boolean woken = virtual && VirtualThreads.isUnblocked(thread);
    boolean entering = woken || task.activity() == Activity.ENTERING;
    ResourceKind kind = kindOf(entering);
    WaitTarget known = task.atMonitor;
    WaitTarget intent = task.intent();
    if (monitor == null
        || isOwnLock(view)
        || (!entering && (!view.inWait() || IdleWorkers.isIdle(task)))
        || (!entering && intent != null && intent.continuous)
        || (!entering && mayBeEarlyJoin(task, monitor))) {
      task.atMonitor = null;
    } else if (known == null || known.key != monitor || known.kind != kind) {
      boolean dated = virtual && task.parkedAt != 0 && known == null;
      task.atMonitor = new WaitTarget(monitor, kind, dated ? task.parkedAt : System.nanoTime());
    }
    WaitModel.reconcile(task);
    if (MonitorState.of(task).losing && task.awaited() instanceof ContendedMonitor resource) {
      StackScanScheduler.noteBarged(resource);
    }
    if (woken && !task.inTransit && task.awaited() instanceof ContendedResource resource) {
      MonitorHandOff.noteSuccessor(resource, task);
    }
  }

  /** A join that began before a late attachment has declared nothing, and waits on the thread. */
  private static boolean mayBeEarlyJoin(ThreadTask task, Object monitor) {
    return monitor instanceof Thread && monitor != MonitorState.waitHintOf(task);
  }

  /** The kind of a wait that a stack shows at a monitor. */
  public static ResourceKind kindOf(boolean entering) {
    return entering ? MonitorKind.INSTANCE : NotificationKind.INSTANCE;
  }

  /** Tells whether the thread is only passing through one of the agent's own monitors. */
  public static boolean isOwnLock(MonitorView view) {
    if (view.stack().length > 0) {
      return OwnClasses.isRuntime(view.stack()[0].getClassName());
    }
    Object monitor = view.wanted();
    return monitor != null
        && OwnClasses.isRuntime(
            (monitor instanceof Class<?> type ? type : monitor.getClass()).getName());
  }
}
