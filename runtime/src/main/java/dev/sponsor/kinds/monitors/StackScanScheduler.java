package dev.sponsor.kinds.monitors;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.heap.PrunedSet;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.sched.Governor;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.LiveTasks;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.timing.DutyCycle;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.StayedRunners;
import dev.sponsor.waits.Waits;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * Decides whose stack to look at, to learn which monitors threads want and who holds them.
 *
 * <p>A look costs tens of microseconds, so a thread is looked at once until it has run again, the
 * most urgent waiters go first, and looking may use only a share of a core. One thread scans at a
 * time: the ticker, or a carrier that an urgent thread has just left.
 */
public final class StackScanScheduler implements ModelLock {
  // Scanning earns one part in this many of the time that passes, and can save up a burst.
  private static final int REST_FACTOR = 8;
  private static final long BURST_NANOS = 20_000_000;
  private static final long PASS_NANOS = 1_000_000;
  private static final long THOROUGH_NANOS = 100_000_000;

  // A platform thread can move from one monitor to another in the JDK without any sign.
  private static final long RECHECK_ENTRY_NANOS = 20_000_000;
  private static final long RECHECK_WAIT_NANOS = 2_000_000_000;

  // The governor sees those block that had a core; a walk through all threads finds any other. Each
  // thread is a cache miss, so with many the walks are further apart.
  private static final long WALK_NANOS = 5_000_000;
  private static final long WALK_NANOS_PER_THREAD = 200_000;

  private static final Object LOCK = new Pinning.Monitor();
  private static volatile boolean busy;
  private static volatile boolean wanted;

  @GuardedBy("MODEL_LOCK")
  private static final List<PrunedSet<ThreadTask>> BLOCKED = new ArrayList<>();

  // Guarded by LOCK.
  private static final DutyCycle DUTY =
      new DutyCycle(REST_FACTOR, BURST_NANOS, THOROUGH_NANOS, System.nanoTime());
  private static long deadline;
  private static boolean barged;
  private static boolean rechecking = true;
  private static long walkDueAt = System.nanoTime();

  static {
    for (int priority = Priorities.STAYED; priority <= Priorities.MAX; priority++) {
      BLOCKED.add(new LiveTasks(MODEL_LOCK));
    }
  }

  private StackScanScheduler() {}

  static boolean isWanted() {
    return wanted;
  }

  /** Asks for a scan soon, whether or not anybody is being kept off the CPU. */
  static void want() {
    wanted = true;
    Scheduler.tickSoon();
  }

  /** Scans what priorities depend on, unless somebody else is at it. On a platform thread. */
  @DontInline
  public static void scanUrgent() {
    boolean pressing = RuntimeConfig.prioritiesMatter() && Scheduler.keepsOffBelow(Priorities.MAX);
    if (busy || !(wanted || pressing || BargingGuard.watchesPlatform() || StayedRunners.exist())) {
      return;
    }
    synchronized (LOCK) {
      long begun = System.nanoTime();
      if (DUTY.rest(begun) == 0) {
        pass(begun + PASS_NANOS, false);
        // Being descheduled is not effort.
        DUTY.charge(Math.min(System.nanoTime() - begun, 2 * PASS_NANOS), begun);
      }
    }
    if (wanted) {
      Scheduler.keepTicking();
    }
  }

  /** The same as {@link #scanAll}, but it passes over threads that show no sign of change. */
  public static void scanChanged() {
    synchronized (LOCK) {
      rechecking = false;
      try {
        pass(System.nanoTime() + THOROUGH_NANOS, true);
      } finally {
        rechecking = true;
      }
    }
  }

  /** Scans every wait at a monitor. With very many, the rest are left to the next call. */
  public static void scanAll() {
    Pinning.enter();
    try {
      synchronized (LOCK) {
        pass(System.nanoTime() + THOROUGH_NANOS, true);
      }
    } finally {
      Pinning.exit();
    }
  }

  private static void pass(long until, boolean thorough) {
    busy = true;
    try {
      deadline = until;
      boolean all = thorough || wanted;
      wanted = false;
      if (all) {
        Waits.linkListed();
      }
      long now = System.nanoTime();
      if (Governor.takeMonitorSighting() || all || now - walkDueAt >= 0) {
        ThreadTask[] tasks = Tasks.platform();
        long rest = Math.max(WALK_NANOS, tasks.length * WALK_NANOS_PER_THREAD);
        walkDueAt = scanPlatformWaiters(tasks, thorough, now) ? now : now + rest;
      }
      // Each holder that is found may turn out to be blocked in its turn.
      do {
        scanBlocked(all, !thorough);
      } while (HolderSearch.findHolders(thorough) && hasTime());
      scanBlocked(all, false);
      if (barged) {
        // The next wake-up dissolves the resource, so this cannot wait for another pass.
        barged = false;
        HolderSearch.findHolders(false);
      }

    } finally {
      busy = false;
    }
  }

  /** Returns true if it should look again at the next tick. */
  private static boolean scanPlatformWaiters(ThreadTask[] tasks, boolean thorough, long now) {
    boolean watching = BargingGuard.watchesPlatform();
    boolean again = watching;
    for (ThreadTask task : tasks) {
      Activity activity = task.activity();
      boolean entering = activity == Activity.ENTERING;
      again |= entering;
      if (!entering && activity != Activity.IN_WAIT) {
        expireScan(task, activity, now);
      } else if ((thorough || (entering && watching) || mayLift(task, entering)) && hasTime()) {
        MonitorState state = MonitorState.of(task);
        if (!MonitorState.isScanned(task)
            || state.seenAs != activity
            || (rechecking
                && now - state.seenAt >= (entering ? RECHECK_ENTRY_NANOS : RECHECK_WAIT_NANOS))) {
          state.seenAs = activity;
          state.seenAt = now;
          StackScan.at(task);
        }
        if (entering) {
          BargingGuard.considerPlatform(task, now);
        }
      }
    }
    return again;
  }

  /** A wait inside {@code Thread.join} and the like is known already, and needs no look. */
  private static boolean mayLift(ThreadTask task, boolean entering) {
    WaitTarget intent = entering ? null : task.intent();
    return Scheduler.keepsOffBelow(task.effective()) && (intent == null || !intent.continuous);
  }

  /** A platform thread that runs can take and leave monitors unseen, so a look at it goes stale. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // If the thread raises it too, it still changes.
  private static void expireScan(ThreadTask task, Activity activity, long now) {
    if (task.atMonitor != null) {
      task.episode = task.episode + 1;
      MonitorEvents.stopWaiting(task, true);
      MonitorState.of(task).seenAs = activity;
    } else if (!task.isParkedOrHeld()
        && MonitorState.isScanned(task)
        && now - MonitorState.of(task).seenAt >= RECHECK_ENTRY_NANOS) {
      task.episode = task.episode + 1;
    }
  }

  /** Looks at blocked virtual threads: those whose priority matters now, or else the rest. */
  private static void scanBlocked(boolean all, boolean urgentOnly) {
    for (int priority = Priorities.MAX; priority >= Priorities.STAYED; priority--) {
      boolean matters = Scheduler.keepsOffBelow(priority) || StayedRunners.exist();
      if (!matters && (urgentOnly || !(all || WatchedMonitors.areContended()))) {
        continue;
      }
      for (ThreadTask task = nextBlocked(priority); task != null; task = nextBlocked(priority)) {
        Thread thread = task.thread();
        if (thread != null
            && task.atMonitor == null
            && !StackScan.at(task)
            && VirtualThreads.isAtMonitor(thread)) {
          // It was still changing state, and nothing else will bring it here again.
          Waits.list(task);
          want();
        }
      }
    }
  }

  private static @Nullable ThreadTask nextBlocked(int priority) {
    synchronized (MODEL_LOCK) {
      Iterator<ThreadTask> tasks = BLOCKED.get(priority).iterator();
      if (!tasks.hasNext()) {
        return null;
      } else if (!hasTime()) {
        wanted = true;
        return null;
      }
      ThreadTask task = tasks.next();
      tasks.remove();
      return task;
    }
  }

  /** Notes that the pass in progress has found a waiter that keeps losing this monitor. */
  static void noteBarged(ContendedMonitor resource) {
    resource.barged = true;
    barged = true;
  }

  /** Tells whether the pass in progress may go on. */
  static boolean hasTime() {
    return System.nanoTime() - deadline < 0;
  }

  /** Notes what a virtual thread may be needed for. Returns true if it is blocked at a monitor. */
  @GuardedBy("MODEL_LOCK")
  static boolean consider(ThreadTask task, Thread thread) {
    HolderSearch.consider(task);
    boolean blocked =
        task.atMonitor == null
            && (VirtualThreads.isAtMonitor(thread) || VirtualThreads.isUnblocked(thread));
    if (blocked) {
      BLOCKED.get(task.effective()).add(task);
    }
    return blocked;
  }

  /** Adds the blocked virtual threads that have yet to be looked at. */
  @GuardedBy("MODEL_LOCK")
  static void addBlocked(List<ThreadTask> tasks) {
    for (PrunedSet<ThreadTask> blocked : BLOCKED) {
      tasks.addAll(blocked.copy());
    }
  }
}
