package dev.sponsor.hooks;

import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.jdk.WaitQueue;
import dev.sponsor.jobs.IdleWorkers;
import dev.sponsor.kinds.locks.LockQueues;
import dev.sponsor.model.Priorities;
import dev.sponsor.observe.Telemetry;
import dev.sponsor.sched.Governor;
import dev.sponsor.tasks.Dormancy;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitKind;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.usages.TaskUsages;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.ResourceKinds;
import dev.sponsor.waits.Waits;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/** Called from {@code LockSupport}, through which every wait but a monitor's goes. */
public final class ParkHooks implements ModelLock {
  private ParkHooks() {}

  /** The current thread is about to park on {@code blocker}, or on its current blocker. */
  public static void parking(@Nullable Object blocker) {
    park(blocker, false, true);
  }

  /** The same, for at most that long. */
  public static void parkingFor(@Nullable Object blocker, long nanos) {
    park(blocker, true, nanos >= ThreadTask.ENDLESS_NANOS);
  }

  /** The same, on its current blocker, until that time of day. */
  public static void parkingUntil(long deadlineMillis) {
    park(null, true, deadlineMillis >= System.currentTimeMillis() + ThreadTask.ENDLESS_MILLIS);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // If the ticker raises it too, it still changes.
  @DontInline
  private static void park(@Nullable Object blocker, boolean timed, boolean endless) {
    ThreadTask task = Tasks.current();
    if (task.infrastructure) {
      return;
    }
    Object parkedOn = blocker != null ? blocker : Threads.currentBlocker();
    ResourceKind kind = parkedOn == null ? null : ResourceKinds.of(parkedOn);
    Object target = targetOf(task, parkedOn, kind);
    Object node = LockQueues.nodeFor(task, parkedOn, target);
    Object shown = target;
    task.waitsWithoutEnd = endless;
    if (!timed && mayBeCollected(task)) {
      TaskUsages.forgetSyncs(task);
      shown = Dormancy.begin(task, target);
    }
    // A lock's waiter that is woken in vain keeps its seniority.
    if (node == null || task.parkedAt == 0) {
      task.parkedAt = System.nanoTime();
    }
    if (target != null) {
      task.parkIsTimed = !endless;
      task.parkedOn = shown;
      if (node != null) {
        LockQueues.announce(task, parkedOn, target, node);
      } else {
        Waits.announce(task, false, kind != null && kind.needsListedTasks(target));
      }
    }
    if (Priorities.areMixed() && !Threads.isVirtual(Thread.currentThread())) {
      // A look at its stack counts for as long as it is parked, so an earlier one must not.
      task.episode = task.episode + 1;
    }
    Governor.parking(task);
  }

  /** The current thread is about to unpark that one. */
  public static void unparking(@Nullable Thread thread) {
    if (thread != null && Threads.attachment(thread) instanceof ThreadTask task) {
      Governor.waking(task);
    }
  }

  /** The current thread has returned from parking. */
  @Unguarded
  @DontInline
  @SuppressWarnings("removal") // JDK 17 still throws ThreadDeath.
  public static void unparked() {
    // No failure may come between a hand-off and the waiter's knowing of it.
    if (!(Threads.attachment(Thread.currentThread()) instanceof ThreadTask task)) {
      return;
    }
    task.waitsWithoutEnd = false;
    boolean waited = task.parkedOn != null;
    if (waited) {
      task.parkedOn = null;
    }
    try {
      if (task.dormancy() != null || task.hasEnded()) {
        Dormancy.end(task);
      }
      Waits.targetChanged(task);
      Telemetry.unparked(task, waited);
      Governor.resuming(task);
    } catch (Throwable e) {
      // Waits for a hand-off that is under way. The link stays until the task next waits or ends.
      synchronized (MODEL_LOCK) {
        task.node = null;
      }
      if (e instanceof ThreadDeath stopped) {
        throw stopped;
      }
    }
    // A condition's waiter that is woken in vain parks again in the same node.
    if (!WaitQueue.awaitsSignal(task.node)) {
      task.node = null;
    }
    if (task.inTransit) {
      task.inTransit = false;
    }
  }

  /** What a task that parks on the blocker is really waiting for. */
  private static @Nullable Object targetOf(
      ThreadTask task, @Nullable Object blocker, @Nullable ResourceKind kind) {
    if (kind == null || !kind.overridesIntent()) {
      WaitTarget intent = task.intent;
      if (intent != null && intent.kind != WaitKind.RELEASING) {
        return intent;
      } else if (IdleWorkers.isIdle(task)) {
        return null;
      }
    }
    return blocker == null || kind == null ? null : kind.keyOf(task, blocker);
  }

  /**
   * Tells whether the current task should be dormant while it parks. The JDK keeps a pool's threads
   * only through the pool. Those of a thread-per-task executor are too many to pay for this by
   * default.
   */
  private static boolean mayBeCollected(ThreadTask task) {
    return VirtualThreads.isContinuation(Thread.currentThread())
        && (!VirtualThreads.areAllTracked() || IdleWorkers.isIdle(task));
  }
}
