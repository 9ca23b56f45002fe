package dev.sponsor.sync;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.OwnClasses;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Resource;
import dev.sponsor.model.Task;
import java.util.List;

/** One look at a thread's stack, and what the model learns from it. */
final class Look {
  // A monitor that changes hands has no holder to find. Only a wait this long is worth a search
  // through every thread.
  private static final long LASTING_NANOS = 20_000_000;

  private Look() {}

  /** Looks at a task. Returns false if that was not possible, or it has run since. */
  static boolean at(ThreadTask task) {
    Thread thread = task.thread();
    int stamp = task.monitorStamp();
    MonitorView view = task.view();
    if (thread == null || view == null) {
      return false;
    }
    synchronized (Waits.MODEL) {
      if (task.monitorStamp() != stamp) {
        return false;
      }
      task.inspectedAt = stamp;
      if (!VirtualThreads.isContinuation(thread)) {
        task.extras().seenAt = System.nanoTime();
      }
      recordHeld(task, view.held(), stamp);
      recordWanted(task, thread, view);
      // A thread that resumes raises its stamp and then looks for a wait to end.
      if (task.monitorStamp() != stamp) {
        task.atMonitor = null;
        Waits.reconcile(task);
      }
      Waits.linkChains();
    }
    return true;
  }

  /** Withdraws a believed holder that the latest look has not confirmed. */
  static void confirm(Awaited resource, ThreadTask holder) {
    synchronized (Waits.MODEL) {
      boolean refuted = holder.hasEnded() || holder.inspectedAt == holder.monitorStamp();
      if (resource.holder == holder && refuted && resource.holderStamp != holder.inspectedAt) {
        Monitors.setHolder(resource, null);
        Waits.linkChains();
      }
    }
  }

  /** Tells whether somebody has waited long for one of the resources. */
  static boolean hasLasted(List<Awaited> resources) {
    long now = System.nanoTime();
    synchronized (Waits.MODEL) {
      for (Awaited resource : resources) {
        Task waiter = resource.firstWaiter();
        if (waiter != null && now - waiter.waitingSince() >= LASTING_NANOS) {
          return true;
        }
      }
    }
    return false;
  }

  private static void recordHeld(ThreadTask task, List<MonitorView.Held> held, int stamp) {
    for (MonitorView.Held lock : held) {
      Ledger ledger = Ledgers.of(lock.monitor());
      ledger.details().holder = task;
      ledger.details().holderStamp = stamp;
      Awaited resource = ledger.awaitedAs(Monitors.ENTRY);
      if (resource != null) {
        Monitors.setHolder(resource, task);
        resource.holderStamp = stamp;
      }
    }
    if (task.hasSponsors()) {
      for (Resource sponsor : task.sponsors()) {
        Awaited resource = (Awaited) sponsor;
        if (resource.holder == task && resource.holderStamp != stamp) {
          Monitors.setHolder(resource, null);
        }
      }
    }
  }

  private static void recordWanted(ThreadTask task, Thread thread, MonitorView view) {
    Object monitor = view.wanted();
    boolean virtual = VirtualThreads.isContinuation(thread);
    boolean woken = virtual && VirtualThreads.isUnblocked(thread);
    boolean entering = woken || task.activity() == Activity.ENTERING;
    Adapter adapter = entering ? Monitors.ENTRY : SignalAdapter.NOTIFICATION;
    Target known = task.atMonitor;
    Target intent = task.intent();
    if (monitor == null
        || isOwnLock(view)
        || (!entering && (!view.inWait() || task.isIdleWorker()))
        || (!entering && intent != null && intent.continuous)) {
      task.atMonitor = null;
    } else if (known == null || known.key != monitor || known.adapter != adapter) {
      boolean dated = virtual && task.parkedAt != 0 && known == null;
      task.atMonitor = new Target(monitor, adapter, dated ? task.parkedAt : System.nanoTime());
    }
    Waits.reconcile(task);
    if (task.losing && task.awaited() instanceof Awaited resource) {
      Inspector.noteBarged(resource);
    }
    if (woken && !task.inTransit && task.awaited() instanceof Awaited resource) {
      MonitorOrder.noteSuccessor(resource, task);
    }
  }

  /** Tells whether the thread is only passing through one of the agent's own monitors. */
  static boolean isOwnLock(MonitorView view) {
    String type = view.stack().length == 0 ? "" : view.stack()[0].getClassName();
    return OwnClasses.isRuntime(type);
  }
}
