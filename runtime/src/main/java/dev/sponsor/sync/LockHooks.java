package dev.sponsor.sync;

import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.Blockers;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.WaitQueue;
import dev.sponsor.sched.Governor;
import dev.sponsor.sched.Scheduler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/** Called from the JDK's parking, locks, conditions and semaphores. */
public final class LockHooks {
  private static final AtomicField PARKED_ON = AtomicField.of(ThreadTask.class, "parkedOn");

  private LockHooks() {}

  /** The current thread is about to park on {@code blocker}, or on its current blocker. */
  @DontInline
  public static void parking(@Nullable Object blocker, boolean timed) {
    ThreadTask task = Tasks.current();
    if (task.infrastructure) {
      return;
    }
    Object parkedOn = blocker != null ? blocker : Threads.currentBlocker();
    Object target = targetOf(task, parkedOn);
    Object lock = task.node == null ? null : Synchronizers.ofCondition(parkedOn);
    if (lock == null && !(target instanceof AbstractOwnableSynchronizer)) {
      task.node = null;
    }
    Object node = task.node;
    Object shown = !timed && Dormancy.suits(task) ? Dormancy.begin(task, target) : target;
    if (target != null) {
      // A lock's waiter that is woken in vain keeps its seniority.
      if (node == null || task.parkedAt == 0) {
        task.parkedAt = System.nanoTime();
      }
      task.parkIsTimed = timed;
      task.parkedOn = shown;
      if (lock == null || node == null) {
        announce(task, target, node);
      } else if (WaitQueue.awaitsSignal(node)) {
        announce(task, target, null);
      } else {
        // The signal came too early to find the task parked.
        requeued(lock, node);
      }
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
  public static void unparked() {
    // No failure may come between a hand-off and the waiter's knowing of it.
    if (!(Threads.attachment(Thread.currentThread()) instanceof ThreadTask task)) {
      return;
    }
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
      synchronized (Waits.MODEL) {
        task.node = null;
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

  /** The current thread has to queue: in a new node, or in the one it had for a condition. */
  @Unguarded
  public static void contending(@Nullable Object node) {
    if (node == null && Engine.prioritiesMatter()) {
      // A hand-off leaves a cancelled node, and a thread that overflows while it cleans up after
      // one blocks the queue for good. Here an overflow has changed nothing yet.
      Pinning.requireStack();
    }
    if (!(Threads.attachment(Thread.currentThread()) instanceof ThreadTask task)) {
      return;
    }
    // A waiter that was signalled has been in the queue since then.
    boolean signalled = node != null && task.node == null;
    task.node = null;
    if (!signalled) {
      task.parkedAt = 0;
    }
    if (node == null && task.handedOff) {
      // An await threw as it was handed its lock. That says nothing about this one.
      task.handedOff = false;
    }
  }

  /** The current thread is about to park in that node of the queue. */
  public static void queueing(Object node, long amount, boolean shared, boolean interruptible) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure && amount >= 0 && amount <= Integer.MAX_VALUE) {
      // A hand-off must never find the thread unable to leave the queue for want of stack.
      Pinning.requireStack();
      task.request = shared ? ~(int) amount : (int) amount;
      task.interruptible = interruptible;
      task.node = node;
    }
  }

  /** Tells whether the sync was acquired on behalf of the current thread while it was parked. */
  public static boolean wasHandedOff() {
    ThreadTask task = Tasks.current();
    boolean handedOff = task.handedOff;
    if (handedOff) {
      task.handedOff = false;
    }
    return handedOff;
  }

  /** Takes the current thread's node out of the queue. Returns it if the JDK must finish that. */
  public static @Nullable Object leaveQueue(Object node, Object sync) {
    WaitQueue queue = WaitQueue.of(sync);
    return queue != null && queue.leave(sync, node) ? null : node;
  }

  /** The JDK is about to wake the waiter behind {@code head}. Returns null to keep it from that. */
  public static @Nullable Object waking(@Nullable Object head, Object sync) {
    return wake(head, sync, WaitQueue.INT);
  }

  /** The same, for a synchronizer with a long state. */
  public static @Nullable Object wakingLong(@Nullable Object head, Object sync) {
    return wake(head, sync, WaitQueue.LONG);
  }

  /** The same, where the JDK wakes that waiter only if it can share the lock. */
  public static @Nullable Object wakingIfShared(@Nullable Object head, Object sync) {
    WaitQueue queue = WaitQueue.of(sync);
    return head != null && queue != null && WaitQueue.isShared(queue.after(head))
        ? wake(head, sync, queue)
        : head;
  }

  /** The current thread signals a condition. */
  public static void signalled(Object condition) {
    ThreadTask task = Tasks.current();
    // What a worker signals between jobs is its pool's own business.
    if (!task.infrastructure && !task.isIdleWorker()) {
      Signals.signal(task, condition, task.takeSite());
    }
  }

  /** The current thread is about to wait for a condition. */
  public static void awaiting(Object condition) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure && !task.isIdleWorker()) {
      Roles.of(task, condition).waited = true;
    }
  }

  /** The current thread has given up its holds of a lock, to wait in that node of a condition. */
  public static void gaveUp(int holds, Object node) {
    gaveUpLong(holds, node);
  }

  /** The same, for a synchronizer with a long state. */
  public static void gaveUpLong(long holds, Object node) {
    Tasks.current().parkedAt = 0;
    queueing(node, holds, false, false);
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
    Telemetry.signalled(task);
    task.parkedAt = System.nanoTime();
    if (condition instanceof Dormancy dormancy) {
      dormancy.moveTo(sync);
    } else if (!PARKED_ON.replace(task, condition, sync)) {
      return;
    }
    if (task.awaited() instanceof Awaited left
        && Engine.prioritiesMatter()
        && left.top() > task.effective()) {
      keepSponsoring(left, task);
    }
    announce(task, sync, node);
  }

  /** The current thread has tried to acquire permits. */
  public static void permitsTaken(boolean taken, Semaphore semaphore, int permits) {
    if (taken) {
      took(Synchronizers.of(semaphore), permits);
    }
  }

  /** The current thread has drained a semaphore. */
  public static void permitsDrained(int permits, Semaphore semaphore) {
    permitsTaken(permits > 0, semaphore, permits);
  }

  /** The current thread has released permits. */
  public static void permitsGiven(Semaphore semaphore, int permits) {
    gave(Synchronizers.of(semaphore), permits);
  }

  /** The current thread has tried to take a read lock. */
  public static void readLocked(boolean taken, ReentrantReadWriteLock.ReadLock lock) {
    if (taken) {
      took(Synchronizers.of(lock), 1);
    }
  }

  /** The current thread has released a read lock. */
  public static void readUnlocked(ReentrantReadWriteLock.ReadLock lock) {
    gave(Synchronizers.of(lock), 1);
  }

  /** The current thread has tried to take a stamped lock, in either mode. */
  public static void stamped(long stamp, Object lock) {
    if (stamp != 0) {
      took(lock, 1);
    }
  }

  /** The current thread has tried to release a stamped lock. */
  public static void unstamped(boolean released, Object lock) {
    if (released) {
      gave(lock, 1);
    }
  }

  /** The current thread has tried to turn one stamp of a lock into another. */
  public static void restamped(long stamp, Object lock, long previous) {
    boolean held = StampedLock.isLockStamp(stamp);
    if (stamp != 0 && held != StampedLock.isLockStamp(previous)) {
      stamped(held ? stamp : 0, lock);
      unstamped(!held, lock);
    }
  }

  private static void took(Object key, int amount) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure) {
      Roles.acquired(task, key, amount);
    }
  }

  private static void gave(Object key, int amount) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure) {
      Roles.released(task, key, amount);
    }
  }

  private static @Nullable Object wake(@Nullable Object head, Object sync, WaitQueue queue) {
    Object first = head == null ? null : queue.after(head);
    return first == null || !Engine.prioritiesMatter() || Admission.beforeWaking(sync, queue, first)
        ? head
        : null;
  }

  /** Tells the model of a wait: now if that can change who runs or who is admitted, else later. */
  private static void announce(ThreadTask task, Object target, @Nullable Object node) {
    boolean matters = Engine.prioritiesMatter();
    boolean uneven = matters && node != null && Admission.isUneven(task, target, node);
    // The owner of an even lock and those ahead are equals at least. If a less urgent task barges
    // in or the owner is lowered, the ticker finds that, as it does for a wait that is linked.
    boolean even = node != null && Synchronizers.isLock(target);
    boolean lifts = task.isBoosted() || (!even && Scheduler.keepsOffBelow(task.effective()));
    if (uneven || task.awaited() != null || (matters && lifts)) {
      Waits.link(task, uneven || target instanceof CompletableFuture);
    } else {
      Waits.list(task);
    }
  }

  /** In a blocking queue, a consumer that was woken first has to pass the signal on. */
  @DontInline
  private static void keepSponsoring(Awaited condition, ThreadTask woken) {
    Pinning.enter();
    try {
      synchronized (Waits.MODEL) {
        condition.addWoken(woken);
        if (woken.parkedOn == null) {
          // It has timed out and run already, and would not clear the mark again.
          woken.inTransit = false;
        }
        Waits.refreshIfCheap(condition);
        Waits.linkChains();
      }
    } finally {
      Pinning.exit();
    }
  }

  /** What a task that parks on the blocker is really waiting for. */
  private static @Nullable Object targetOf(ThreadTask task, @Nullable Object blocker) {
    Extras extras = task.extrasIfAny();
    if (extras != null && (blocker == null || !Adapter.isLock(blocker))) {
      Target intent = extras.intent;
      if (intent != null && intent.adapter != HolderAdapter.RELEASING) {
        return intent;
      } else if (task.isIdleWorker()) {
        return null;
      } else if (Futures.isSignaller(blocker)) {
        return extras.future;
      }
    }
    return blocker == null ? null : Blockers.shared(blocker);
  }
}
