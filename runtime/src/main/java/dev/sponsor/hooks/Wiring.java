package dev.sponsor.hooks;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.kinds.futures.FutureKind;
import dev.sponsor.kinds.locks.HeldLock;
import dev.sponsor.kinds.locks.LockKind;
import dev.sponsor.kinds.locks.PermitKind;
import dev.sponsor.kinds.monitors.MonitorEvents;
import dev.sponsor.kinds.monitors.MonitorHandOff;
import dev.sponsor.kinds.signals.SignalKind;
import dev.sponsor.observe.Telemetry;
import dev.sponsor.producers.GuessAccounting;
import dev.sponsor.producers.ProducerSearchThread;
import dev.sponsor.tasks.TaskListener;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.TaskUsages;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceKinds;
import dev.sponsor.waits.WaitListener;
import dev.sponsor.waits.WaitModel;
import dev.sponsor.waits.Waits;

/**
 * Passes the events of the lower packages to the features above them, and lists the kinds of wait.
 * The calls are written out, because mounting a thread is hot.
 */
final class Wiring implements TaskListener, WaitListener, ModelLock {
  private Wiring() {}

  static void install() {
    Wiring wiring = new Wiring();
    Tasks.setListener(wiring);
    WaitModel.configure(wiring, new GuessAccounting());
    ResourceKinds.register(
        /* unclaimed= */ SignalKind.PARK,
        LockKind.INSTANCE,
        PermitKind.SEMAPHORE,
        FutureKind.INSTANCE);
  }

  @Override
  public void adopted(ThreadTask task) {
    ThreadRules.apply(task);
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void effectiveChanged(ThreadTask task, int previous) {
    WaitModel.effectiveChanged(task, previous);
    MonitorEvents.effectiveChanged(task, previous);
    Telemetry.effectiveChanged(task, previous);
  }

  @Override
  public boolean holdsBack(ThreadTask task) {
    Telemetry.offCarrier(task);
    return MonitorHandOff.holdsBack(task);
  }

  @Override
  public void mounting(ThreadTask task) {
    try {
      Telemetry.mounting(task);
    } finally {
      MonitorEvents.resuming(task);
    }
  }

  @Override
  public void unmounted(ThreadTask task) {
    Telemetry.offCarrier(task);
    MonitorEvents.unmounted(task);
  }

  @Override
  public boolean holdsLock(ThreadTask task) {
    return task.monitorDepth > 0 || HeldLock.anyIsHeld(task);
  }

  @Override
  public void jobEnding(ThreadTask task, boolean failed) {
    TaskUsages.jobEnded(task, failed);
    if (failed) {
      HeldLock.jobFailed(task);
    }
    task.monitorDepth = 0;
  }

  @Override
  public void collected(ThreadTask task) {
    TaskUsages.taskEnded(task);
    Waits.targetChanged(task);
    Waits.refreshSponsorsOf(task);
  }

  @Override
  public void prioritiesMixed() {
    ProducerSearchThread.begin();
  }

  @Override
  public boolean watches(ThreadTask task, int base) {
    return Telemetry.watches(task, base);
  }

  @Override
  public void requeued(ThreadTask task) {
    Telemetry.unparked(task, true);
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void listed(ThreadTask task) {
    MonitorEvents.considerForScan(task);
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void linked(ThreadTask waiter, ContendedResource resource) {
    Telemetry.linked(waiter, resource);
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void refreshed(ContendedResource resource) {
    Telemetry.refreshed(resource);
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void unlinked(ThreadTask waiter) {
    Telemetry.unlinked(waiter);
  }

  @Override
  public boolean followsChains() {
    return Telemetry.isTracing();
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void settled() {
    Telemetry.settled();
  }
}
