package dev.sponsor.kinds.monitors;

import dev.sponsor.jdk.Threads;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.sched.Polls;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;

/**
 * Keeps a thread that leaves a monitor from entering again ahead of a more urgent waiter.
 *
 * <p>The JVM does not hand a monitor over. It wakes a waiter, which takes far longer than going
 * round a loop, so with a core to spare the same thread can win for ever. A waiter that keeps
 * losing has the holder looked for, and the holder then stands back when it leaves.
 */
public final class BargingGuard {
  // Shorter waits are left to chance, since finding a holder costs more than they do.
  private static final long LOSING_NANOS = 1_000_000;

  // The rival may be one that sleeps or reads while it holds the monitor, and is seldom running.
  private static final long LONG_LOST_NANOS = 10_000_000;

  private static final long WATCH_NANOS = 2_000_000_000;

  // The waiter may be held up, or not be the one that the JVM wakes.
  private static final long LONGEST_NANOS = 1_000_000;

  // Harmless races: a watch that ends early begins again at the next thorough scan.
  private static volatile boolean watching;
  private static volatile long watchUntil;

  private BargingGuard() {}

  /**
   * Tells whether a task that was woken in vain has lost for long, perhaps to a less urgent one.
   */
  static boolean keepsLosing(ThreadTask task) {
    long lost = System.nanoTime() - task.parkedAt;
    return lost >= LONG_LOST_NANOS || (lost >= LOSING_NANOS && outranksRunner(task));
  }

  /**
   * Considers a platform thread that is blocked on a monitor. It gives no sign of being woken in
   * vain, so once one may have been, the ticker watches them all for a while.
   */
  static void considerPlatform(ThreadTask task, long now) {
    if (RuntimeConfig.prioritiesMatter()
        && task.awaited() instanceof ContendedMonitor resource
        && !resource.barged
        && outranksRunner(task)) {
      resource.barged = true;
      watchUntil = now + WATCH_NANOS;
      watching = true;
      Scheduler.keepTicking();
    }
  }

  /** Tells whether platform threads are being watched, and keeps the ticks coming if so. */
  static boolean watchesPlatform() {
    if (watching && System.nanoTime() - watchUntil >= 0) {
      watching = false;
    } else if (watching) {
      Scheduler.keepTicking();
    }
    return watching;
  }

  private static boolean outranksRunner(ThreadTask task) {
    for (ScheduledTask other : Scheduler.mounted()) {
      if (other.base() < task.effective()) {
        return true;
      }
    }
    for (ThreadTask other : Tasks.platform()) {
      if (other.base() < task.effective() && other.isRunning()) {
        return true;
      }
    }
    return false;
  }

  /** Delays the current task, which has left a monitor, until {@code heir} has been through it. */
  public static void standBack(ThreadTask task, ThreadTask heir) {
    // A harmless race: it is read again after each call into the system.
    int events = heir.monitorEvents;
    long deadline = System.nanoTime() + LONGEST_NANOS;
    while (heir.monitorEvents == events && System.nanoTime() - deadline < 0) {
      // The heir may need this very core.
      if (task.needsAttention()) {
        Polls.acknowledge(task);
        Polls.giveWay(task);
      }
      Threads.offerCore();
    }
  }
}
