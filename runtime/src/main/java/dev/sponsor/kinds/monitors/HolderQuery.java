package dev.sponsor.kinds.monitors;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Task;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.WaitModel;
import org.jspecify.annotations.Nullable;

/**
 * Asks who holds a monitor, where the JVM {@linkplain MonitorView#NAMES_HOLDERS says}. That is
 * cheap enough to do at every pass of {@link StackScanScheduler}, so no answer is trusted for
 * longer.
 */
final class HolderQuery implements ModelLock {
  private HolderQuery() {}

  /** Asks through one of the waiters. Returns true if it has found a new holder. */
  static boolean ask(ContendedMonitor resource) {
    ThreadTask waiter = blockedOn(resource);
    MonitorView view = waiter == null ? null : MonitorState.glance(waiter);
    if (view == null || view.wanted() != resource.key()) {
      // A waiter has got in meanwhile, so whoever held it has left.
      record(resource, null);
      return false;
    }
    Thread thread = view.holder();
    ThreadTask holder = thread == null ? null : Tasks.of(thread);
    boolean changed = record(resource, holder);
    if (holder != null
        && holder.activity() != Activity.RUNNABLE
        && !MonitorState.isScanned(holder)) {
      // It may be at another monitor.
      StackScan.at(holder);
    }
    return changed && holder != null;
  }

  private static @Nullable ThreadTask blockedOn(ContendedMonitor resource) {
    synchronized (MODEL_LOCK) {
      for (Task each = resource.firstWaiter(); each != null; each = resource.waiterAfter(each)) {
        if (each instanceof ThreadTask waiter && waiter.activity() == Activity.ENTERING) {
          return waiter;
        }
      }
      return null;
    }
  }

  /** Returns true if that is news. */
  private static boolean record(ContendedMonitor resource, @Nullable ThreadTask holder) {
    boolean changed;
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        changed = holder != resource.holder && resource.levels() != 0;
        if (changed) {
          resource.setHolder(holder);
        }
        if (holder != null && holder == resource.holder) {
          resource.holderStamp = holder.monitorStamp();
        }
      }
    } finally {
      WaitModel.endUpdate();
    }
    if (changed && holder != null) {
      // It may have left the monitor since, and then says so at its next poll.
      holder.askForAttention();
    }
    return changed;
  }
}
