package dev.sponsor.hooks;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.WaitQueue;
import dev.sponsor.jobs.IdleWorkers;
import dev.sponsor.kinds.locks.LockHandOff;
import dev.sponsor.kinds.locks.LockQueues;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.Holdings;
import dev.sponsor.usages.Signals;
import dev.sponsor.usages.TaskUsages;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/** Called from the JDK's locks, conditions and semaphores. */
public final class LockHooks {

  private LockHooks() {}

  /** The current thread has to queue: in a new node, or in the one it had for a condition. */
  @Unguarded
  public static void contending(@Nullable Object node) {
    if (node == null && RuntimeConfig.prioritiesMatter()) {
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

  /**
   * Takes the node of the current thread, which has been handed the sync, out of the queue. Returns
   * it if the JDK must finish that.
   */
  public static @Nullable Object leaveQueue(Object node, Object sync) {
    if (WaitQueue.isShared(node) && Synchronizers.isReadWrite(sync)) {
      Synchronizers.countReadHold(sync);
    }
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
    if (!task.infrastructure && !IdleWorkers.isIdle(task)) {
      Signals.signal(task, condition, task.takeSite());
    }
  }

  /** The current thread is about to wait for a condition. */
  public static void awaiting(Object condition) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure && !IdleWorkers.isIdle(task)) {
      TaskUsages.of(task, condition).waited = true;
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
  public static void requeued(Object sync, @Nullable Object node) {
    LockQueues.requeued(sync, node);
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
      Holdings.acquired(task, key, amount);
    }
  }

  private static void gave(Object key, int amount) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure) {
      Holdings.released(task, key, amount);
    }
  }

  private static @Nullable Object wake(@Nullable Object head, Object sync, WaitQueue queue) {
    Object first = head == null ? null : queue.after(head);
    return first == null
            || !RuntimeConfig.prioritiesMatter()
            || LockHandOff.beforeWaking(sync, queue, first)
        ? head
        : null;
  }
}
