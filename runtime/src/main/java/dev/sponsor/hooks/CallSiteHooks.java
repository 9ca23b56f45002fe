package dev.sponsor.hooks;

import dev.sponsor.jdk.Classes;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jobs.IdleWorkers;
import dev.sponsor.kinds.locks.HeldLock;
import dev.sponsor.kinds.locks.LockOrderChecker;
import dev.sponsor.kinds.monitors.BargingGuard;
import dev.sponsor.kinds.monitors.MonitorEvents;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.sched.Polls;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.CreationSite;
import dev.sponsor.usages.SignalHabits;
import dev.sponsor.usages.Signals;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.AbstractQueuedSynchronizer.ConditionObject;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;
import org.jspecify.annotations.Nullable;

/** Called from the program's own classes: polls, source lines, and evidence about producers. */
public final class CallSiteHooks {
  private CallSiteHooks() {}

  /** Gives way, if the scheduler has asked the current thread to. */
  @Unguarded
  @ForceInline
  public static void poll() {
    if (Polls.areOpen()) {
      attendIfAsked();
    }
  }

  /**
   * The same in a loop that calls nothing, which open polls would slow by half. There the JIT finds
   * the thread only once, and asking its task then costs no more than the shared flag.
   */
  @Unguarded
  @ForceInline
  public static void pollOwn() {
    if (Polls.areArmed()) {
      attendIfAsked();
    }
  }

  /** The current thread is about to enter a monitor, or has entered a synchronized method. */
  @Unguarded
  public static void monitorEntering() {
    if (Threads.attachment(Thread.currentThread()) instanceof ThreadTask task) {
      task.monitorDepth++;
      task.monitorEvents++;
    }
  }

  /** The current thread has left a monitor. */
  @Unguarded
  public static void monitorExited() {
    if (Threads.attachment(Thread.currentThread()) instanceof ThreadTask task) {
      task.monitorDepth--;
      task.monitorEvents++;
      // A platform thread that has had to wait for the monitor announces itself here.
      if (task.isBoosted() || (task.needsAttention() && RuntimeConfig.prioritiesMatter())) {
        attend(task);
      }
    }
  }

  /** The current thread is about to return from a synchronized method. */
  @Unguarded
  public static void monitorLeaving() {
    if (Threads.attachment(Thread.currentThread()) instanceof ThreadTask task) {
      task.monitorDepth--;
      task.monitorEvents++;
      if (task.isBoosted() || (task.needsAttention() && RuntimeConfig.prioritiesMatter())) {
        // It still holds the monitor. Its next poll finds that it does not.
        task.askForAttention();
      }
    }
  }

  /** The current thread is about to call {@code wait} on a monitor. */
  public static void waiting(@Nullable Object monitor) {
    if (monitor != null) {
      MonitorEvents.waiting(Tasks.current(), monitor);
    }
  }

  /** The current thread is about to enter a monitor, and {@code lock-order} is on. */
  public static void ordering(@Nullable Object monitor, int site) {
    if (monitor != null) {
      LockOrderChecker.taking(Tasks.current(), monitor, true, true, site);
    }
  }

  /** The same for what may be a lock. {@code waits} is 0 for {@code tryLock}. */
  public static void orderingLock(@Nullable Object receiver, int waits, int site) {
    Object sync = Synchronizers.ofExclusiveLock(receiver);
    if (sync != null) {
      LockOrderChecker.taking(Tasks.current(), sync, false, waits != 0, site);
    }
  }

  /** The current thread is about to call a method that has the name of one of a lock's. */
  public static void locking(@Nullable Object receiver, int site) {
    Object sync = Synchronizers.ofExclusiveLock(receiver);
    if (sync != null) {
      HeldLock.take(Tasks.current(), sync, site);
    } else {
      at(site);
    }
  }

  /** The current thread is about to take permits or to hand work over, at that line. */
  public static void at(int site) {
    ThreadTask task = Tasks.current();
    task.site = site;
    task.borrowing = false;
  }

  /** The same, for permits that the same method goes on to release. */
  public static void borrowing(int site) {
    ThreadTask task = Tasks.current();
    task.site = site;
    task.borrowing = true;
  }

  /** The current thread has created a synchronizer that has no owner. */
  public static void created(@Nullable Object synchronizer, int site) {
    if (synchronizer != null) {
      CreationSite.created(Tasks.current(), synchronizer, site);
    }
  }

  /** The current thread, a worker of a pool that is not the JDK's, starts to wait for a job. */
  public static void fetchingJob() {
    IdleWorkers.setFetching(Tasks.current(), true);
  }

  /** The current thread has stopped waiting for a job. */
  public static void fetchedJob() {
    IdleWorkers.setFetching(Tasks.current(), false);
  }

  /** The current thread is about to make a call that can end a wait on the receiver. */
  public static void signalling(@Nullable Object receiver, int kind, int site) {
    // A semaphore says itself when it is released, and a future is completed only once.
    if (kind == Signals.SEMAPHORE || kind == Signals.FUTURE) {
      if (receiver instanceof CompletableFuture) {
        CreationSite.completing(Tasks.current(), receiver);
      }
      return;
    }
    if (receiver instanceof ArrayBlockingQueue || receiver instanceof ConditionObject) {
      // These always signal a condition, and its own hook does the rest.
      Tasks.current().site = site;
      return;
    }
    Object key = Signals.keyOf(receiver, kind);
    if (key != null) {
      Signals.signal(Tasks.current(), key, site).lastKind = (byte) kind;
    }
  }

  /** Tells whether the static fields of the class can be read with no wait and no exception. */
  public static boolean isInitialised(Class<?> type) {
    return Classes.isInitialised(type);
  }

  /** The class of an array's elements, by which code older than Java 5 can name its own. */
  public static @Nullable Object elementClass(Object array) {
    return array.getClass().getComponentType();
  }

  /** The current thread has entered a method that will make such a call. */
  public static void willSignal(@Nullable Object receiver, int kind, int site) {
    Object key = Signals.keyOf(receiver, kind);
    if (key != null) {
      Signals.expect(Tasks.current(), key, kind, site);
    }
  }

  /** The current thread has entered a method that makes such calls, on objects unknown so far. */
  public static void maySignal(int kinds) {
    SignalHabits.of(Tasks.current()).kinds |= kinds;
  }

  @ForceInline
  private static void attendIfAsked() {
    if (Threads.attachment(Thread.currentThread()) instanceof ThreadTask task
        && task.needsAttention()) {
      attend(task);
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the running thread writes it.
  @DontInline
  private static void attend(ThreadTask task) {
    try {
      if (Polls.isWithinGrant(task)) {
        return;
      }
      Polls.acknowledge(task);
      // It may hold what an urgent task wants, and must not be stopped for want of knowing that.
      ThreadTask heir = MonitorEvents.checkOwn(task);
      task.episode = task.episode + 1;
      Polls.giveWay(task);
      if (heir != null) {
        BargingGuard.standBack(task, heir);
      }
    } catch (VirtualMachineError ignored) {
      // The program will meet the full stack or heap itself.
    } catch (Throwable e) {
      Faults.report(e);
    }
  }
}
