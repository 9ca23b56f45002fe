package dev.sponsor.waits;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.AtomicField;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Resource;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitKind;
import dev.sponsor.tasks.WaitTarget;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * Carries waits from the tasks into the model.
 *
 * <p>A task that waits writes what for in its own fields, and <i>lists</i> itself. The wait is
 * <i>linked</i> into the model at once if that can change who runs; otherwise the ticker links it
 * if it lasts. So short waits among equals never take the model's lock.
 *
 * <p>A task clears its target and then looks whether it is linked; the linker links and then looks
 * whether the target is still there. One of them sees the other.
 *
 * <p>To <i>refresh</i> a resource is to ask its kind for its members again. Events do that where
 * they can, and the ticker does it in turn for every resource whose priority matters.
 */
public final class Waits implements ModelLock {

  // For each priority, in one tick.
  private static final int REFRESHES_PER_TICK = 16;
  private static final int REFRESHES_PER_LOCK = 256;

  private static final AtomicField LISTED = AtomicField.of(ThreadTask.class, "listed");
  private static final AtomicField HEAD = AtomicField.of(Waits.class, "head");
  private static final Waits LIST = new Waits();
  private static volatile int highestListed;

  /** Waits above this priority are wanted in the model, even if nobody is kept off the CPU. */
  private static volatile int followedAbove = Priorities.MAX;

  /** The listed tasks, the latest first. */
  private volatile @Nullable ThreadTask head;

  private Waits() {}

  /**
   * Makes sure that the model will look at the task. A task that is not on the list yet joins it
   * with a compare-and-set of its head, and stays there until the model next looks.
   */
  public static void list(ThreadTask task) {
    if (!task.listed && LISTED.raise(task)) {
      ThreadTask first;
      do {
        first = LIST.head;
        task.nextListed = first;
      } while (!HEAD.replace(LIST, first, task));
    }
    if (task.effective() > highestListed) {
      highestListed = task.effective();
      if (isFollowed(task.effective())) {
        Scheduler.keepTicking();
      }
    }
  }

  /**
   * Asks for the waits above that priority to be linked soon, whether or not they change who runs.
   */
  public static void followAbove(int priority) {
    followedAbove = priority;
  }

  /** Tells whether that has been asked for waits at this priority. */
  public static boolean isFollowed(int priority) {
    return priority > followedAbove;
  }

  /**
   * Makes the current task's waits be for {@code key}, until {@link #leave}.
   *
   * @param continuous whether it counts as waiting even while it is not parked, as one that polls
   */
  public static WaitTarget enter(ThreadTask task, Object key, WaitKind kind, boolean continuous) {
    WaitTarget intent = new WaitTarget(key, kind, continuous, task.intent, System.nanoTime());
    task.intent = intent;
    if (continuous) {
      list(task);
    }
    return intent;
  }

  /** Ends the innermost intent, if it is of that kind, and returns it. */
  public static @Nullable WaitTarget leave(ThreadTask task, WaitKind kind) {
    WaitTarget intent = task.intent;
    if (intent == null || intent.kind != kind) {
      return null;
    }
    task.intent = intent.outer;
    targetChanged(task);
    return intent;
  }

  /**
   * Tells the model of a parked task's wait: now if that can change who runs, else later.
   *
   * @param amongEquals whether all those that it waits for are known to be as urgent as it is
   * @param withOthers as for {@link #link}
   */
  public static void announce(ThreadTask task, boolean amongEquals, boolean withOthers) {
    boolean lifts = task.isBoosted() || (!amongEquals && Scheduler.keepsOffBelow(task.effective()));
    if (task.awaited() != null || (lifts && RuntimeConfig.prioritiesMatter())) {
      link(task, withOthers);
    } else {
      list(task);
    }
  }

  /** Called when a signal is about to make a parked task wait for a lock instead. */
  public static void requeueing(ThreadTask task) {
    WaitModel.listener.requeued(task);
    task.parkedAt = System.nanoTime();
  }

  /** The highest priority that a listed task had. A harmless race. */
  public static int highestListed() {
    return highestListed;
  }

  /**
   * Links the current task's wait now.
   *
   * @param withOthers whether the listed tasks matter to it, as its neighbours or its producers
   */
  @DontInline
  public static void link(ThreadTask task, boolean withOthers) {
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        if (withOthers) {
          drainList();
        }
        WaitModel.reconcile(task);
      }

    } finally {
      WaitModel.endUpdate();
    }
  }

  /** Called by a task that has stopped waiting, or waits for something else. */
  public static void targetChanged(ThreadTask task) {
    if (task.awaited() != null) {
      link(task, false);
    } else if (task.target() != null) {
      list(task);
    }
  }

  /** Links the waits of all listed tasks. */
  @DontInline
  public static void linkListed() {
    if (LIST.head == null) {
      return;
    }
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        drainList();
      }

    } finally {
      WaitModel.endUpdate();
    }
  }

  /** The same, if one of them is above that priority, and so may change who is admitted next. */
  public static void linkListedAbove(int priority) {
    if (highestListed > priority) {
      linkListed();
    }
  }

  /** Called by a task that has taken, given back or promised something that others wait for. */
  @DontInline
  public static void holdersChanged(ThreadTask task, ObjectRecord record) {
    for (ContendedResource resource = ContendedResource.first(record);
        resource != null;
        resource = resource.nextOfRecord) {
      if (resource.top() > task.base() && RuntimeConfig.isLending()) {
        refreshNow(resource);
      }
    }
  }

  /** Refreshes one resource. */
  @DontInline
  public static void refreshNow(ContendedResource resource) {
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        WaitModel.refreshIfCheap(resource);
      }

    } finally {
      WaitModel.endUpdate();
    }
  }

  /**
   * Refreshes the resources that sponsor a task, which may have done what they were waiting for.
   */
  public static void refreshSponsorsOf(ThreadTask task) {
    if (task.hasSponsors()) {
      WaitModel.noteChange();
    }
    if (!task.isBoosted()) {
      return;
    }
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        task.publishNotes();
        for (Resource sponsor : task.sponsors()) {
          WaitModel.refreshIfCheap((ContendedResource) sponsor);
        }
      }

    } finally {
      WaitModel.endUpdate();
    }
  }

  /** Refreshes, in turn, some of the resources whose waiters outrank somebody who is kept off. */
  public static void refreshUrgent() {
    if (!Scheduler.keepsOffBelow(Priorities.MAX) && !StayedRunners.exist()) {
      return;
    }
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        for (int top = Priorities.MAX; top > Priorities.STAYED; top--) {
          boolean matters = Scheduler.keepsOffBelow(top) || StayedRunners.exist();
          for (int i = matters ? Math.min(ResourceRings.count(top), REFRESHES_PER_TICK) : 0;
              i > 0;
              i--) {
            ContendedResource resource = ResourceRings.rotate(top);
            if (resource != null) {
              WaitModel.revisit(resource);
            }
          }
        }
      }
    } finally {
      WaitModel.endUpdate();
    }
  }

  /** Refreshes every resource, letting others have the model in between. */
  public static void refreshAll() {
    WaitModel.beginUpdate();
    try {
      List<ContendedResource> all;
      synchronized (MODEL_LOCK) {
        all = ResourceRings.all();
      }
      for (int from = 0; from < all.size(); from += REFRESHES_PER_LOCK) {
        synchronized (MODEL_LOCK) {
          for (int i = from; i < Math.min(from + REFRESHES_PER_LOCK, all.size()); i++) {
            all.get(i).refreshes = null;
            WaitModel.revisit(all.get(i));
          }
        }
      }

    } finally {
      WaitModel.endUpdate();
    }
  }

  @GuardedBy("MODEL_LOCK")
  private static void drainList() {
    WaitModel.noteChange();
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
    // One task's wait may be resolved through what another has noted, so all notes come first.
    for (ThreadTask task = earliest; task != null; task = task.nextListed) {
      try {
        task.publishNotes();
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
        task.publishNotes();
        WaitModel.reconcile(task);
        WaitModel.listener.listed(task);
      } catch (OutOfMemoryError e) {
        list(task);
      }
    }
  }
}
