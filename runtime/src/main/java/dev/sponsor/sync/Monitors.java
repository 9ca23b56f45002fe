package dev.sponsor.sync;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Resource;
import dev.sponsor.sched.Scheduler;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * The adapter for monitors, and the events that keep it right.
 *
 * <p>The JVM says neither when a thread blocks on a monitor nor who holds one. {@link Inspector}
 * finds out from the stacks of threads that are not running. A thread that is running answers for
 * itself, at its polls, with {@link Thread#holdsLock}.
 */
@SuppressWarnings("NonAtomicVolatileUpdate") // Each such field has one writer at a time.
final class Monitors implements Adapter {
  static final Monitors ENTRY = new Monitors();

  // Running threads check the monitors with the most urgent waiters, and no more than this many.
  private static final int WATCHED = 32;

  /** Written under the model's monitor. Reads without it are harmless races. */
  private static final @Nullable Awaited[] WATCH = new Awaited[WATCHED];

  private static volatile int watched;

  /** The lowest priority at which a thread has blocked on a monitor. A harmless race. */
  private static volatile int lowestBlocked = Priorities.MAX;

  /** The same, for {@code Object.wait}. */
  private static volatile int lowestInWait = Priorities.MAX;

  private Monitors() {}

  @Override
  public void collect(Awaited resource, Members members) {
    ThreadTask holder = resource.holder;
    Ledger.Details seen = resource.ledger.detailsIfAny();
    if (holder != null && holder.hasEnded()) {
      resource.holder = null;
    } else if (holder == null && seen != null && seen.holder != null) {
      if (seen.holder.monitorStamp() == seen.holderStamp) {
        resource.holder = seen.holder;
        resource.holderStamp = seen.holderStamp;
      }
    }
    members.add(resource.holder);
    resource.collectWoken(members);
    watch(resource);
    HolderSearch.noteContended(resource);
  }

  /** Tells whether some task is known to wait for a monitor. */
  static boolean areContended() {
    return watched > 0;
  }

  /** Called before a virtual thread is mounted. */
  static void resuming(ThreadTask task) {
    Telemetry.mounting(task);
    task.episode = task.episode + 1;
    if (task.atMonitor != null) {
      stopWaiting(task, true);
    }
  }

  /** Called on the carrier that a virtual thread has left. */
  static void unmounted(ThreadTask task) {
    Telemetry.unmounted(task);
    Thread thread = task.thread();
    boolean blocked = thread != null && VirtualThreads.isAtMonitor(thread);
    MonitorOrder.hasTried(task, blocked && task.activity() != Activity.IN_WAIT);
    if (blocked) {
      noteBlocked(task);
    } else if (task.monitorDepth > 0) {
      Waits.list(task);
    }
    if (Inspector.isWanted() && Engine.isScheduling()) {
      // This thread is on a core already. The ticker may have to wait for one.
      Inspector.inspectUrgent();
    }
  }

  @DontInline
  private static void noteBlocked(ThreadTask task) {
    int priority = task.effective();
    boolean entering = task.activity() != Activity.IN_WAIT;
    if (entering && priority < lowestBlocked) {
      lowestBlocked = priority;
    } else if (!entering && priority < lowestInWait) {
      lowestInWait = priority;
    }
    boolean inVain = task.parkedAt != 0 && task.monitorEvents == task.blockedAtEvent && entering;
    if (!inVain) {
      task.parkedAt = System.nanoTime();
    }
    task.losing = inVain && Engine.prioritiesMatter() && Barging.keepsLosing(task);
    task.blockedAtEvent = task.monitorEvents;
    Waits.list(task);
    boolean uneven =
        entering
            ? priority > lowestBlocked || isWatchedAbove(priority)
            : priority > lowestInWait || waitsBesideOthers(task);
    if ((Engine.prioritiesMatter()
            && (uneven || task.losing || task.isBoosted() || Scheduler.keepsOffBelow(priority)))
        || (entering && Telemetry.follows(priority))) {
      Inspector.want();
    }
  }

  /** Tells whether tasks of another priority are known to wait in the same monitor. */
  private static boolean waitsBesideOthers(ThreadTask task) {
    Extras extras = task.extrasIfAny();
    Ledger ledger = extras == null ? null : extras.waitHint;
    Awaited resource = ledger == null ? null : ledger.awaited;
    return resource != null && !resource.isLevelWith(task.effective());
  }

  /**
   * Called by the current task when it may have entered or left a monitor that others want.
   *
   * @return a more urgent task that waits for a monitor that it has left
   */
  static @Nullable ThreadTask checkOwn(ThreadTask task) {
    if (task.atMonitor != null) {
      stopWaiting(task, false);
    }
    ThreadTask heir = null;
    for (int i = 0; watched > 0 && i < WATCHED; i++) {
      ThreadTask found = checkOwn(task, WATCH[i]);
      heir = found != null ? found : heir;
    }
    if (watched == WATCHED && task.isBoosted()) {
      for (Resource sponsor : sponsorsOf(task)) {
        checkOwn(task, ((Awaited) sponsor).adapter == ENTRY ? (Awaited) sponsor : null);
      }
    }
    MonitorOrder.hasTried(task, false);
    return heir;
  }

  private static @Nullable ThreadTask checkOwn(ThreadTask task, @Nullable Awaited resource) {
    if (resource == null) {
      return null;
    }
    boolean holds = Thread.holdsLock(resource.key());
    if (holds == (resource.holder == task)) {
      return null;
    }
    Pinning.enter();
    try {
      ThreadTask heir = null;
      synchronized (Waits.MODEL) {
        if (holds || resource.holder == task) {
          setHolder(resource, holds ? task : null);
          Waits.linkChains();
          heir = holds || resource.top() <= task.effective() ? null : resource.nextToAdmit();
        }
        if (heir != null) {
          MonitorOrder.wakeEarly(resource, heir);
        }
      }
      Scheduler.applyRanks();
      return heir;
    } finally {
      Pinning.exit();
    }
  }

  /** Ends a wait at a monitor. If {@code presumed}, the task is taken for the next holder. */
  @DontInline
  static void stopWaiting(ThreadTask task, boolean presumed) {
    Pinning.enter();
    try {
      synchronized (Waits.MODEL) {
        Awaited resource = (Awaited) task.awaited();
        task.atMonitor = null;
        task.inTransit = false;
        Waits.reconcile(task);
        if (resource != null && resource.adapter == ENTRY && resource.levels() != 0) {
          setHolder(resource, presumed && resource.holder == null ? task : resource.holder);
          task.askForAttention();
        }
        Waits.linkChains();
      }
      Scheduler.applyRanks();
    } finally {
      Pinning.exit();
    }
  }

  // The caller of everything below holds the model's monitor.

  /** Records who is believed to hold the monitor, until an inspection confirms it. */
  static void setHolder(Awaited resource, @Nullable ThreadTask holder) {
    if (resource.holder != holder) {
      Ledger.Details seen = resource.ledger.detailsIfAny();
      if (seen != null && holder == null && seen.holder == resource.holder) {
        seen.holder = null;
      }
      resource.holder = holder;
      resource.holderStamp = holder == null ? 0 : holder.monitorStamp() - 1;
    }
    Waits.refresh(resource);
  }

  /** Called for a listed task. */
  static void listed(ThreadTask task) {
    Thread thread = task.thread();
    if (thread != null && VirtualThreads.isContinuation(thread)) {
      Inspector.consider(task, thread);
    }
  }

  /** Called for a task whose priority has changed while it has no wait in the model. */
  static void reranked(ThreadTask task) {
    Thread thread = task.thread();
    if (thread != null
        && VirtualThreads.isContinuation(thread)
        && Inspector.consider(task, thread)) {
      Inspector.want();
    }
  }

  /** Called for a resource that nobody waits for any more. */
  static void closed(Awaited resource) {
    if (resource.adapter != ENTRY) {
      return;
    }
    HolderSearch.noteFree(resource);
    for (int i = 0; i < WATCHED; i++) {
      if (WATCH[i] == resource) {
        WATCH[i] = null;
        watched = watched - 1;
      }
    }
  }

  private static void watch(Awaited resource) {
    int weakest = 0;
    for (int i = 0; i < WATCHED; i++) {
      if (WATCH[i] == resource) {
        return;
      }
      weakest = topOf(WATCH[i]) < topOf(WATCH[weakest]) ? i : weakest;
    }
    if (topOf(WATCH[weakest]) <= resource.top()) {
      watched = watched + (WATCH[weakest] == null ? 1 : 0);
      WATCH[weakest] = resource;
    }
  }

  private static boolean isWatchedAbove(int priority) {
    for (int i = 0; watched > 0 && i < WATCHED; i++) {
      if (topOf(WATCH[i]) > priority) {
        return true;
      }
    }
    return false;
  }

  private static int topOf(@Nullable Awaited resource) {
    return resource == null ? -1 : resource.top();
  }

  private static List<Resource> sponsorsOf(ThreadTask task) {
    Pinning.enter();
    try {
      synchronized (Waits.MODEL) {
        return task.sponsors();
      }
    } finally {
      Pinning.exit();
    }
  }
}
