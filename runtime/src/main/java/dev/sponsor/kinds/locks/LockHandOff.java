package dev.sponsor.kinds.locks;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.WaitQueue;
import dev.sponsor.model.Counter;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceKinds;
import dev.sponsor.waits.WaitModel;
import dev.sponsor.waits.Waits;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * Admits the waiters of an unfair lock or semaphore by priority.
 *
 * <p>Every waiter stays in the JDK's own queue, with the JDK's time-outs and interrupts. When the
 * JDK is about to wake the first of them and a more urgent one waits, the releasing thread acquires
 * on behalf of that one, exactly as a barging thread could, and wakes it instead. The waiter then
 * leaves the queue as if it had been cancelled. This also keeps a less urgent thread from barging
 * in again before the urgent one has woken.
 */
public final class LockHandOff implements ModelLock {

  private LockHandOff() {}

  /** Tells whether the order in which the lock's waiters are admitted matters to this one. */
  static boolean isUneven(ThreadTask task, Object sync, Object node) {
    int priority = task.effective();
    WaitQueue queue = WaitQueue.of(sync);
    Thread ahead = queue == null ? null : queue.ahead(node);
    Thread owner = Synchronizers.owner(sync);
    if ((ahead != null && Tasks.of(ahead).effective() != priority)
        || (owner != null && Tasks.of(owner).base() < priority)) {
      return true;
    }
    ContendedResource resource = resourceOf(sync);
    return resource != null && !resource.isLevelWith(priority);
  }

  /**
   * Called when the JDK is about to wake the waiter of {@code firstNode}.
   *
   * @return whether it should still do so
   */
  public static boolean beforeWaking(Object sync, WaitQueue queue, Object firstNode) {
    ThreadTask releaser = Tasks.current();
    Thread thread = queue.waiterOf(firstNode);
    int first = thread == null ? releaser.base() : Tasks.of(thread).base();
    // Equals that barge past a woken waiter, the common case under contention, need no look-up.
    return (queue.isWoken(firstNode) && !releaser.isBoosted() && releaser.base() == first)
        || decide(sync, thread, first, releaser);
  }

  @DontInline
  private static boolean decide(
      Object sync, @Nullable Thread thread, int first, ThreadTask releaser) {
    // A semaphore has no owner by which a waiter could have known that it outranks the releaser.
    Waits.linkListedAbove(Math.min(first, releaser.base()));
    ContendedResource resource = resourceOf(sync);
    return resource == null
        || (resource.isLevelWith(first) && releaser.base() >= first)
        || reorder(resource, sync, thread, releaser);
  }

  @DontInline
  private static boolean reorder(
      ContendedResource resource, Object sync, @Nullable Thread thread, ThreadTask releaser) {
    WaitModel.beginUpdate();
    try {
      boolean wake = true;
      synchronized (MODEL_LOCK) {
        if (Synchronizers.isUnfair(sync)) {
          if (thread != null && Tasks.of(thread).isBoosted()) {
            forgetWaking(resource, Tasks.of(thread));
          }
          wake = admit(resource, sync, thread, releaser);
        }
        resource.waking = wake;
        try {
          WaitModel.refreshIfCheap(resource);
        } finally {
          resource.waking = false;
        }
      }

      return wake;
    } finally {
      WaitModel.endUpdate();
    }
  }

  /** What a waiter has borrowed from the others, for having been woken, must not rank it first. */
  @GuardedBy("MODEL_LOCK")
  private static void forgetWaking(ContendedResource resource, ThreadTask first) {
    if (!first.isAwake() && first.sponsors().contains(resource)) {
      WaitModel.refresh(resource);
    }
  }

  /** Hands the sync to as many waiters as it serves. Returns false if nothing is left over. */
  @GuardedBy("MODEL_LOCK")
  private static boolean admit(
      ContendedResource resource, Object sync, @Nullable Thread first, ThreadTask releaser) {
    ThreadTask firstTask = first == null ? null : Tasks.of(first);
    // Seniority cannot protect a waiter that the model does not have here. It is woken, to link.
    ThreadTask unseen = firstTask != null && firstTask.awaited() != resource ? firstTask : null;
    for (ThreadTask next = resource.nextToAdmit(System.nanoTime());
        next != null;
        next = resource.nextToAdmit(System.nanoTime())) {
      Thread thread = next.thread();
      if (thread != null && isCancelled(next, thread, sync)) {
        // It is on its way out of the queue, and the next in line must not wait for that.
        if (next.parkedOn() == sync) {
          next.parkedOn = null;
        }
        WaitModel.reconcile(next);
        continue;
      }
      if (unseen != null && !mayOvertake(next, unseen)) {
        break;
      }
      boolean inOrder =
          thread == first && next == resource.firstWaiter() && next.effective() <= releaser.base();
      if (inOrder) {
        resource.admitted(next, System.nanoTime());
      }
      if (thread == null || inOrder || !handOver(resource, sync, next, thread)) {
        break;
      }
      if (!Synchronizers.isSemaphore(sync)) {
        return unseen != null;
      }
    }
    // Whoever releases next wakes the first waiter, so waking it now would be for nothing.
    return unseen != null
        || !Synchronizers.isSemaphore(sync)
        || Synchronizers.count(sync) > 0
        || firstTask == null
        || firstTask.parkedOn() != sync
        || ~firstTask.request <= 0;
  }

  /** Acquires for a waiter, and wakes it. Returns false if that cannot be done now. */
  @GuardedBy("MODEL_LOCK")
  private static boolean handOver(
      ContendedResource resource, Object sync, ThreadTask next, Thread thread) {
    Object node = next.node();
    if (next.parkedOn() != sync || node == null) {
      return false;
    }
    boolean shared = next.request < 0;
    boolean reads = shared && Synchronizers.isReadWrite(sync);
    if (reads && !Synchronizers.isFree(sync)) {
      // Each reader that the JDK admits comes here, and must not walk the whole row in vain.
      return false;
    }
    ThreadTask[] admitted =
        reads ? readersWith(next, node, resource, sync) : new ThreadTask[] {next};
    long amount = reads ? admitted.length : shared ? ~next.request : next.request;
    if (admitted.length == 0 || !Synchronizers.acquireFor(sync, thread, amount, shared)) {
      return false;
    }
    for (ThreadTask task : admitted) {
      task.handedOff = true;
      // Before anything can fail, or the next release could hand the task a second share.
      task.parkedOn = null;
    }
    try {
      Counter.HAND_OFFS.increment();
      for (ThreadTask task : admitted) {
        resource.admitted(task, System.nanoTime());
        resource.addWoken(task);
        // Until this unlinks it, the task cannot get past the model's lock to park again.
        WaitModel.reconcile(task);
      }
    } finally {
      for (ThreadTask task : admitted) {
        LockSupport.unpark(task == next ? thread : task.thread());
      }
    }
    return true;
  }

  /**
   * A reader and those queued side by side with it, which the JDK admits together and which may
   * wait for each other. It is empty if one of them cannot be handed the lock.
   */
  @GuardedBy("MODEL_LOCK")
  private static ThreadTask[] readersWith(
      ThreadTask reader, Object node, ContendedResource resource, Object sync) {
    List<ThreadTask> readers = new ArrayList<>();
    readers.add(reader);
    for (Thread thread : requireNonNull(WaitQueue.of(sync)).sharersBeside(node)) {
      ThreadTask task = Tasks.of(thread);
      if (isCancelled(task, thread, sync)) {
        continue;
      } else if (task.awaited() != resource || task.parkedOn() != sync || task.node() == null) {
        return new ThreadTask[0];
      }
      readers.add(task);
    }
    return readers.toArray(new ThreadTask[0]);
  }

  /**
   * Tells whether a waiter must throw, as the JDK has it do before it tries to acquire. It cannot
   * clear its interrupt status meanwhile: it needs the model's lock first.
   */
  private static boolean isCancelled(ThreadTask waiter, Thread thread, Object sync) {
    return (waiter.parkedOn() == sync || waiter.target() == null)
        && waiter.interruptible
        && Threads.isInterrupted(thread);
  }

  /** The agent's and the JDK's own threads, and waits that stand for others, are never linked. */
  private static boolean mayOvertake(ThreadTask next, ThreadTask unseen) {
    return !unseen.infrastructure
        && unseen.intent() == null
        && unseen.effective() < next.effective();
  }

  private static @Nullable ContendedResource resourceOf(Object sync) {
    ObjectRecord record = ObjectTable.find(sync);
    return record == null || record.awaited == null
        ? null
        : ContendedResource.find(record, ResourceKinds.of(sync));
  }
}
