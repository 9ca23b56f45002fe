package dev.sponsor.sync;

import dev.sponsor.jdk.Critical;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Task;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides whose stack to look at, to learn which monitors threads want and who holds them.
 *
 * <p>A look costs tens of microseconds, so a thread is looked at once until it has run again, the
 * most urgent waiters go first, and looking may use only a share of a core. One thread inspects at
 * a time: the ticker, or a carrier that an urgent thread has just left.
 */
final class Inspector {
  // Inspection earns one part in this many of the time that passes, and can save up a burst.
  private static final int DUTY = 8;
  private static final long BURST_NANOS = 20_000_000;
  private static final long PASS_NANOS = 1_000_000;
  private static final long THOROUGH_NANOS = 100_000_000;

  // A platform thread can move from one monitor to another in the JDK without any sign.
  private static final long RECHECK_ENTRY_NANOS = 20_000_000;
  private static final long RECHECK_WAIT_NANOS = 2_000_000_000;

  private static final Object LOCK = new Object();
  private static volatile boolean busy;
  private static volatile boolean wanted;

  // Guarded by the model's monitor.
  private static final List<Set<ThreadTask>> BLOCKED = new ArrayList<>();
  private static final Set<ThreadTask> LIKELY_HOLDERS = new HashSet<>();
  private static final Set<Awaited> CONTENDED = new LinkedHashSet<>();
  private static int purgeAt;

  // Guarded by LOCK.
  private static final ArrayDeque<ThreadTask> CANDIDATES = new ArrayDeque<>();
  private static long credit = BURST_NANOS;
  private static long creditedAt = System.nanoTime();
  private static long deadline;
  private static boolean rechecking = true;

  static {
    for (int priority = Priorities.STAYED; priority <= Priorities.MAX; priority++) {
      BLOCKED.add(new LinkedHashSet<>());
    }
  }

  private Inspector() {}

  static boolean isWanted() {
    return wanted;
  }

  /** Asks for an inspection soon, whether or not anybody is being kept off the CPU. */
  static void want() {
    wanted = true;
    Scheduler.tickSoon();
  }

  /** Inspects what priorities depend on, unless somebody else is at it. On a platform thread. */
  static void inspectUrgent() {
    boolean pressing = Engine.prioritiesMatter() && Scheduler.keepsOffBelow(Priorities.MAX);
    if (busy || !(wanted || pressing || StayedRunners.exist())) {
      return;
    }
    synchronized (LOCK) {
      long begun = System.nanoTime();
      credit = Math.min(credit + (begun - creditedAt) / DUTY, BURST_NANOS);
      creditedAt = begun;
      if (credit > 0) {
        pass(begun + PASS_NANOS, false);
        // Being descheduled is not effort.
        credit -= Math.min(System.nanoTime() - begun, 2 * PASS_NANOS);
      }
    }
  }

  /** The same as {@link #inspectAll}, but it passes over threads that show no sign of change. */
  static void inspectChanged() {
    synchronized (LOCK) {
      rechecking = false;
      try {
        pass(System.nanoTime() + THOROUGH_NANOS, true);
      } finally {
        rechecking = true;
      }
    }
  }

  /** Inspects every wait at a monitor. With very many, the rest are left to the next call. */
  static void inspectAll() {
    Critical.enter();
    try {
      synchronized (LOCK) {
        pass(System.nanoTime() + THOROUGH_NANOS, true);
      }
    } finally {
      Critical.exit();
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
      inspectPlatformWaiters(thorough);
      // Each holder that is found may turn out to be blocked in its turn.
      do {
        inspectBlocked(all, !thorough);
      } while (findHolders(thorough) && hasTime());
      inspectBlocked(all, false);
      Scheduler.applyRanks();
    } finally {
      busy = false;
    }
  }

  private static void inspectPlatformWaiters(boolean thorough) {
    long now = System.nanoTime();
    for (ThreadTask task : Tasks.platform()) {
      Activity activity = task.activity();
      boolean entering = activity == Activity.ENTERING;
      if (!entering && activity != Activity.IN_WAIT) {
        if (task.atMonitor != null) {
          Monitors.stopWaiting(task, true);
          task.extras().seenAs = activity;
        }
      } else if ((thorough || Scheduler.keepsOffBelow(task.effective())) && hasTime()) {
        Extras extras = task.extras();
        if (task.inspectedAt != task.monitorStamp()
            || extras.seenAs != activity
            || (rechecking
                && now - extras.seenAt >= (entering ? RECHECK_ENTRY_NANOS : RECHECK_WAIT_NANOS))) {
          extras.seenAs = activity;
          extras.seenAt = now;
          Look.at(task);
        }
      }
    }
  }

  /** Looks at blocked virtual threads: those whose priority matters now, or else the rest. */
  private static void inspectBlocked(boolean all, boolean urgentOnly) {
    for (int priority = Priorities.MAX; priority >= Priorities.STAYED; priority--) {
      boolean matters = Scheduler.keepsOffBelow(priority) || StayedRunners.exist();
      if (!matters && (urgentOnly || !(all || Monitors.areContended()))) {
        continue;
      }
      for (ThreadTask task = nextBlocked(priority); task != null; task = nextBlocked(priority)) {
        if (task.atMonitor == null && !Look.at(task) && !task.isAwake() && !task.hasEnded()) {
          // It was still changing state.
          Waits.list(task);
        }
      }
    }
  }

  private static @Nullable ThreadTask nextBlocked(int priority) {
    synchronized (Waits.MODEL) {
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

  /** Looks for the holders that matter. Returns true if it learnt anything. */
  private static boolean findHolders(boolean thorough) {
    List<Awaited> contended;
    synchronized (Waits.MODEL) {
      contended = new ArrayList<>(CONTENDED);
    }
    List<Awaited> unheld = new ArrayList<>();
    int top = Priorities.STAYED;
    for (Awaited resource : contended) {
      boolean matters = Scheduler.keepsOffBelow(resource.top()) || StayedRunners.exist();
      if (!(thorough || matters || Telemetry.follows(resource.top())) || !hasTime()) {
        continue;
      }
      ThreadTask holder = resource.holder;
      if (holder != null && isBusy(holder, thorough)) {
        holder.askForAttention();
      } else if (holder != null && resource.holderStamp != holder.monitorStamp()) {
        Look.at(holder);
        Look.confirm(resource, holder);
      }
      if (resource.holder == null && resource.levels() != 0) {
        unheld.add(resource);
        top = Math.max(top, resource.top());
      }
    }
    if (unheld.isEmpty()) {
      CANDIDATES.clear();
      return false;
    }
    if (CANDIDATES.isEmpty()) {
      gatherCandidates(thorough ? Priorities.MAX + 1 : top);
    }
    boolean learnt = search(unheld, thorough);
    if (thorough && !unheld.isEmpty() && CANDIDATES.isEmpty() && Look.hasLasted(unheld)) {
      // The holder may be parked inside a monitor of the JDK, where nothing marks it.
      for (Thread thread : Threads.all()) {
        CANDIDATES.add(Tasks.of(thread));
      }
      learnt |= search(unheld, true);
    }
    return learnt;
  }

  /** Looks at candidates until every resource has a holder. Returns true if it found any. */
  private static boolean search(List<Awaited> unheld, boolean thorough) {
    boolean found = false;
    while (!unheld.isEmpty() && !CANDIDATES.isEmpty() && hasTime()) {
      ThreadTask task = CANDIDATES.remove();
      if (isBusy(task, thorough)) {
        task.askForAttention();
      } else if (task.inspectedAt != task.monitorStamp() && !task.infrastructure) {
        Look.at(task);
      }
      while (!unheld.isEmpty()
          && (unheld.getLast().holder != null || unheld.getLast().levels() == 0)) {
        found |= unheld.removeLast().holder != null;
      }
    }
    return found;
  }

  /** The tasks below that priority that may hold a monitor, the likeliest first. */
  private static void gatherCandidates(int below) {
    List<ThreadTask> others = new ArrayList<>();
    List<ThreadTask> all = new ArrayList<>();
    for (ScheduledTask task : Scheduler.mounted()) {
      task.askForAttention();
    }
    Collections.addAll(all, Tasks.platform());
    synchronized (Waits.MODEL) {
      all.addAll(LIKELY_HOLDERS);
      for (Set<ThreadTask> blocked : BLOCKED) {
        all.addAll(blocked);
      }
    }
    for (ScheduledTask task :
        Scheduler.keptOffBelow(Math.min(below, Priorities.MAX), Integer.MAX_VALUE)) {
      all.add((ThreadTask) task);
    }
    for (ThreadTask task : all) {
      if (task.effective() < below && task.inspectedAt != task.monitorStamp()) {
        (task.monitorDepth > 0 ? CANDIDATES : others).add(task);
      }
    }
    CANDIDATES.addAll(others);
    synchronized (Waits.MODEL) {
      for (Awaited resource : Resources.all()) {
        for (Task waiter = resource.firstWaiter();
            waiter != null;
            waiter = resource.waiterAfter(waiter)) {
          ThreadTask task = (ThreadTask) waiter;
          if (task.effective() < below && task.inspectedAt != task.monitorStamp()) {
            CANDIDATES.add(task);
          }
        }
      }
    }
  }

  /** Tells whether the task must answer for itself: a look could have to wait for a core. */
  private static boolean isBusy(ThreadTask task, boolean thorough) {
    Thread thread = task.thread();
    if (thread == null) {
      return false;
    } else if (VirtualThreads.isContinuation(thread)) {
      return VirtualThreads.carrier(thread) != null;
    }
    return !thorough && task.isRunning();
  }

  private static boolean hasTime() {
    return System.nanoTime() - deadline < 0;
  }

  // The caller of everything below holds the model's monitor.

  /** Notes what a virtual thread may be needed for. Returns true if it is blocked at a monitor. */
  static boolean consider(ThreadTask task, Thread thread) {
    if (task.monitorDepth > 0 && LIKELY_HOLDERS.add(task) && LIKELY_HOLDERS.size() >= purgeAt) {
      purge();
    }
    boolean blocked =
        task.atMonitor == null
            && (VirtualThreads.isAtMonitor(thread) || VirtualThreads.isUnblocked(thread));
    if (blocked) {
      BLOCKED.get(task.effective()).add(task);
    }
    return blocked;
  }

  static void noteContended(Awaited resource) {
    CONTENDED.add(resource);
  }

  static void noteFree(Awaited resource) {
    CONTENDED.remove(resource);
  }

  private static void purge() {
    for (Iterator<ThreadTask> tasks = LIKELY_HOLDERS.iterator(); tasks.hasNext(); ) {
      ThreadTask task = tasks.next();
      if (task.monitorDepth <= 0 || task.hasEnded()) {
        tasks.remove();
      }
    }
    purgeAt = 2 * LIKELY_HOLDERS.size() + 16;
  }
}
