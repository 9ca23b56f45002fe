package dev.sponsor.sync;

import dev.sponsor.heap.TrimmedSet;
import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Resource;
import dev.sponsor.model.Sponsorships;
import dev.sponsor.sched.Scheduler;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * Carries waits from the tasks into the model.
 *
 * <p>A task that waits writes what for in its own fields, and <i>lists</i> itself. The wait is
 * <i>linked</i> into the model at once if that can change who runs; otherwise the ticker links it
 * if it lasts. So short waits among equals never take the model's monitor.
 *
 * <p>A task clears its target and then looks whether it is linked; the linker links and then looks
 * whether the target is still there. One of them sees the other.
 *
 * <p>To <i>refresh</i> a resource is to ask its adapter for its members again. Events do that where
 * they can, and the ticker does it in turn for every resource whose priority matters.
 */
final class Waits {
  /** The model. Its monitor also guards the resources. */
  static final Sponsorships MODEL = new Sponsorships(Engine.isLending());

  // A refresh slower than this is followed by a rest, so that a big class cannot be quadratic.
  private static final long CHEAP_NANOS = 50_000;
  private static final int REST_FACTOR = 10;
  private static final int SMALL_CLASS = 32;

  // For each priority, in one tick.
  private static final int REFRESHES_PER_TICK = 16;
  private static final int REFRESHES_PER_LOCK = 256;

  private static final AtomicField LISTED = AtomicField.of(ThreadTask.class, "listed");
  private static final AtomicField HEAD = AtomicField.of(Waits.class, "head");
  private static final Waits LIST = new Waits();
  private static volatile int highestListed;

  // Guarded by the model.
  private static final Members MEMBERS = new Members();
  private static final TrimmedSet<ThreadTask> UNLINKED_MEMBERS = new TrimmedSet<>(MODEL);

  /** The listed tasks, the latest first. */
  private volatile @Nullable ThreadTask head;

  private Waits() {}

  /**
   * Makes sure that the model will look at the task. A task that is not on the list yet joins it
   * with a compare-and-set of its head, and stays there until the model next looks.
   */
  static void list(ThreadTask task) {
    if (!task.listed && LISTED.raise(task)) {
      ThreadTask first;
      do {
        first = LIST.head;
        task.nextListed = first;
      } while (!HEAD.replace(LIST, first, task));
    }
    if (task.effective() > highestListed) {
      highestListed = task.effective();
      Telemetry.listed(task.effective());
    }
  }

  /** The highest priority that a listed task had. A harmless race. */
  static int highestListed() {
    return highestListed;
  }

  /**
   * Links the current task's wait now.
   *
   * @param withOthers whether the listed tasks matter to it, as its neighbours or its producers
   */
  @DontInline
  static void link(ThreadTask task, boolean withOthers) {
    Pinning.enter();
    try {
      synchronized (MODEL) {
        if (withOthers) {
          drainList();
        }
        reconcile(task);
        linkChains();
      }
      Scheduler.applyRanks();
    } finally {
      Pinning.exit();
    }
  }

  /** Called by a task that has stopped waiting, or waits for something else. */
  static void targetChanged(ThreadTask task) {
    if (task.awaited() != null) {
      link(task, false);
    } else if (task.target() != null) {
      list(task);
    }
  }

  /** Links the waits of all listed tasks. */
  @DontInline
  static void linkListed() {
    if (LIST.head == null) {
      return;
    }
    Pinning.enter();
    try {
      synchronized (MODEL) {
        drainList();
        linkChains();
      }
      Scheduler.applyRanks();
    } finally {
      Pinning.exit();
    }
  }

  /** The same, if one of them is above that priority, and so may change who is admitted next. */
  static void linkListedAbove(int priority) {
    if (highestListed > priority) {
      linkListed();
    }
  }

  /** Called by a task that has taken, given back or promised something that others wait for. */
  @DontInline
  static void holdersChanged(ThreadTask task, Ledger ledger) {
    for (Awaited resource = ledger.awaited; resource != null; resource = resource.nextOfLedger) {
      if (resource.top() > task.base() && Engine.isLending()) {
        refreshNow(resource);
      }
    }
  }

  /** Refreshes one resource. */
  @DontInline
  static void refreshNow(Awaited resource) {
    Pinning.enter();
    try {
      synchronized (MODEL) {
        refreshIfCheap(resource);
        linkChains();
      }
      Scheduler.applyRanks();
    } finally {
      Pinning.exit();
    }
  }

  /**
   * Refreshes the resources that sponsor a task, which may have done what they were waiting for.
   */
  static void refreshSponsorsOf(ThreadTask task) {
    if (task.hasSponsors()) {
      Survey.stir();
    }
    if (!task.isBoosted()) {
      return;
    }
    Pinning.enter();
    try {
      synchronized (MODEL) {
        StageLog.drain(task);
        for (Resource sponsor : task.sponsors()) {
          refreshIfCheap((Awaited) sponsor);
        }
        linkChains();
      }
      Scheduler.applyRanks();
    } finally {
      Pinning.exit();
    }
  }

  /** Refreshes, in turn, some of the resources whose waiters outrank somebody who is kept off. */
  static void refreshUrgent() {
    if (!Scheduler.keepsOffBelow(Priorities.MAX) && !StayedRunners.exist()) {
      return;
    }
    synchronized (MODEL) {
      for (int top = Priorities.MAX; top > Priorities.STAYED; top--) {
        boolean matters = Scheduler.keepsOffBelow(top) || StayedRunners.exist();
        for (int i = matters ? Math.min(Resources.count(top), REFRESHES_PER_TICK) : 0; i > 0; i--) {
          Awaited resource = Resources.rotate(top);
          if (resource != null) {
            revisit(resource);
          }
        }
      }
      linkChains();
    }
    Scheduler.applyRanks();
  }

  /** Refreshes every resource, letting others have the model in between. */
  static void refreshAll() {
    Pinning.enter();
    try {
      List<Awaited> all;
      synchronized (MODEL) {
        all = Resources.all();
      }
      for (int from = 0; from < all.size(); from += REFRESHES_PER_LOCK) {
        synchronized (MODEL) {
          for (int i = from; i < Math.min(from + REFRESHES_PER_LOCK, all.size()); i++) {
            all.get(i).restUntil = all.get(i).refreshedAt;
            revisit(all.get(i));
          }
          linkChains();
        }
      }
      Scheduler.applyRanks();
    } finally {
      Pinning.exit();
    }
  }

  // The caller of everything below holds the model's monitor. It must call linkChains before it
  // lets go, and Scheduler.applyRanks after.

  /** Makes the model agree with what the task says that it waits for. */
  static void reconcile(ThreadTask task) {
    while (true) {
      Object target = task.hasEnded() ? null : task.target();
      Object key = target instanceof Target named ? named.key : target;
      Adapter adapter = target instanceof Target named ? named.adapter : null;
      Awaited linked = (Awaited) task.awaited();
      if (linked != null) {
        if (linked.key() == key && (adapter == null || linked.adapter == adapter)) {
          return;
        }
        unlink(task, linked);
      } else if (key == null) {
        return;
      } else {
        Awaited resource = Resources.open(key, adapter != null ? adapter : Adapter.forBlocker(key));
        boolean opened = resource.levels() == 0;
        int top = resource.top();
        MODEL.beginWait(
            task, resource, target instanceof Target named ? named.since : task.parkedAt);
        Resources.file(resource);
        if (opened || resource.top() > top) {
          refresh(resource);
        }
        Telemetry.linked(task, resource);
      }
    }
  }

  /** Links the waits of tasks that have become members, and so on down each chain. */
  static void linkChains() {
    while (UNLINKED_MEMBERS.size() > 0) {
      ThreadTask task = UNLINKED_MEMBERS.iterator().next();
      UNLINKED_MEMBERS.remove(task);
      reconcile(task);
    }
    Telemetry.settled();
  }

  static void refreshIfCheap(Awaited resource) {
    if (System.nanoTime() - resource.restUntil >= 0) {
      refresh(resource);
    }
  }

  static void refresh(Awaited resource) {
    if (resource.levels() == 0) {
      return;
    }
    long begun = System.nanoTime();
    try {
      boolean mayGuess = Budget.charge(resource, begun);
      resource.adapter.collect(resource, MEMBERS);
      int certain = MEMBERS.certainCount();
      MODEL.setMembers(resource, MEMBERS.finish(mayGuess));
      resource.certain = certain;
      resource.refreshedAt = begun;
      Telemetry.refreshed(resource);
      long took = System.nanoTime() - begun;
      // A small class is slow only when the thread was descheduled or the code is not yet compiled.
      boolean costly = took > CHEAP_NANOS && MEMBERS.effort() > SMALL_CLASS;
      resource.restUntil =
          costly ? begun + REST_FACTOR * Math.min(took, MEMBERS.effort() * 1000L) : begun;
    } finally {
      MEMBERS.clear();
    }
  }

  /** Called by the model for each task whose effective priority has changed. */
  static void effectiveChanged(ThreadTask task, int previous) {
    StayedRunners.update(task);
    Telemetry.effectiveChanged(task, previous);
    Awaited linked = (Awaited) task.awaited();
    if (linked != null) {
      Resources.file(linked);
    } else if (task.effective() > previous) {
      if (task.target() != null) {
        UNLINKED_MEMBERS.add(task);
      }
      Monitors.reranked(task);
    } else if (task.activity() == Activity.ENTERING) {
      Monitors.reranked(task);
    }
  }

  /** Refreshes a resource that no event has pointed to. */
  private static void revisit(Awaited resource) {
    if (resource.adapter == SignalAdapter.NOTIFICATION) {
      MonitorOrder.moveNotified(resource);
    }
    refreshIfCheap(resource);
  }

  private static void unlink(ThreadTask task, Awaited resource) {
    Telemetry.unlinked(task);
    MODEL.endWait(task);
    if (resource.levels() == 0) {
      MODEL.setMembers(resource, List.of());
      Resources.close(resource);
      Monitors.closed(resource);
    } else {
      Resources.file(resource);
    }
  }

  private static void drainList() {
    Survey.stir();
    highestListed = Priorities.STAYED;
    ThreadTask latest;
    do {
      latest = LIST.head;
    } while (!HEAD.replace(LIST, latest, null));
    ThreadTask earliest = null;
    while (latest != null) {
      ThreadTask next = latest.nextListed;
      latest.nextListed = earliest;
      earliest = latest;
      latest = next;
    }
    // Futures are resolved through the stages that other tasks have logged, so those come first.
    for (ThreadTask task = earliest; task != null; task = task.nextListed) {
      try {
        StageLog.drain(task);
      } catch (OutOfMemoryError ignored) {
        // The rest of the list must not be lost.
      }
    }
    while (earliest != null) {
      ThreadTask task = earliest;
      earliest = task.nextListed;
      task.nextListed = null;
      task.listed = false;
      try {
        StageLog.drain(task);
        reconcile(task);
        Monitors.listed(task);
      } catch (OutOfMemoryError e) {
        list(task);
      }
    }
  }
}
