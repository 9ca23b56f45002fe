package dev.sponsor.kinds.monitors;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.backport.Lists;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Counter;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Task;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.WaitModel;
import dev.sponsor.waits.Waits;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Admits the virtual threads that wait for a monitor by priority.
 *
 * <p>When a monitor is released, the JVM wakes one waiter, its successor, and no other until that
 * one has tried for the monitor. If a more urgent one waits, the successor is held back and the
 * other is woken in its place. Once that has tried, the successor's turn is decided anew. Waking a
 * waiter early is harmless, but a successor must always be let go in the end, so the ticker watches
 * them.
 */
public final class MonitorHandOff implements ModelLock {
  /** A successor that is held back while another waiter tries. */
  record Detour(
      ContendedResource resource,
      ThreadTask successor,
      ThreadTask favoured,
      int episode,
      long since,
      long heldSince) {}

  // The favoured task says when it has tried, at its next poll. It may be in code without any.
  private static final long UNANSWERED_NANOS = 1_000_000;
  private static final long LONGEST_DETOUR_NANOS = 50_000_000;

  // One detour may follow another, but only for this long.
  private static final long LONGEST_HOLD_NANOS = 250_000_000;
  private static final int WAITERS_CONSIDERED = 64;

  @GuardedBy("MODEL_LOCK")
  private static final List<Detour> DETOURS = new ArrayList<>();

  private static volatile boolean anyDetours;

  private MonitorHandOff() {}

  /** Called when a virtual thread is submitted. If true, it is submitted from here later. */
  public static boolean holdsBack(ThreadTask task) {
    WaitTarget target = task.atMonitor;
    Thread thread = task.thread();
    if (target == null
        || thread == null
        || !RuntimeConfig.prioritiesMatter()
        || task.isKeptOff()
        || !VirtualThreads.isUnblocked(thread)) {
      return false;
    }
    WaitModel.beginUpdate();
    try {
      Waits.linkListedAbove(task.effective());
      boolean held;
      synchronized (MODEL_LOCK) {
        held = isHeldBack(task) || (!task.inTransit && woken(task, target));
      }

      return held;
    } catch (RuntimeException | LinkageError e) {
      // This may be the JVM's only thread for waking monitors' waiters, so it must not die.
      Faults.report(e);
      return false;
    } finally {
      WaitModel.endUpdate();
    }
  }

  /** Called when a task has had its try for the monitor, if it was favoured. */
  static void hasTried(ThreadTask task, boolean inVain) {
    MonitorState state = task.find(MonitorState.class);
    Detour detour = state == null ? null : state.detour;
    if (detour == null || task.episode == detour.episode()) {
      return;
    }
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        end(detour, !inVain);
      }

    } finally {
      WaitModel.endUpdate();
    }
  }

  /** Ends the detours that have gone on too long. */
  public static void tick(long now) {
    if (!anyDetours) {
      return;
    }
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        for (Detour detour : DETOURS.toArray(new Detour[0])) {
          long age = now - detour.since();
          if (age >= LONGEST_DETOUR_NANOS) {
            end(detour, false);
          } else if (age >= UNANSWERED_NANOS && detour.favoured().episode != detour.episode()) {
            // One that has ended or parked since has had its turn, as much as one that still runs.
            end(detour, detour.favoured().activity() != Activity.ENTERING);
          }
        }
      }
    } finally {
      WaitModel.endUpdate();
    }
    Scheduler.keepTicking();
  }

  /** Makes the other waiters sponsor a woken one: until it has run, nobody else is woken. */
  @GuardedBy("MODEL_LOCK")
  static void noteSuccessor(ContendedResource resource, ThreadTask task) {
    resource.addWoken(task);
    WaitModel.refresh(resource);
  }

  /**
   * Wakes the waiter of a monitor that has just been left. The JVM does that through a thread of
   * its own, which can take milliseconds to get a core when all are busy.
   */
  @GuardedBy("MODEL_LOCK")
  static void wakeEarly(ContendedResource resource, ThreadTask heir) {
    Thread thread = heir.thread();
    if (thread != null && heir.isScheduled() && VirtualThreads.unblock(thread)) {
      favour(resource, heir);
    }
  }

  @GuardedBy("MODEL_LOCK")
  private static void favour(ContendedResource resource, ThreadTask unblocked) {
    try {
      Counter.HAND_OFFS.increment();
      resource.admitted(unblocked, System.nanoTime());
      noteSuccessor(resource, unblocked);
    } finally {
      Scheduler.submit(unblocked);
    }
  }

  @GuardedBy("MODEL_LOCK")
  private static boolean woken(ThreadTask task, WaitTarget target) {
    if (task.atMonitor != target) {
      return false;
    }
    boolean released = target.kind == MonitorKind.INSTANCE;
    moveToEntry(task);
    if (!(task.awaited() instanceof ContendedMonitor resource)) {
      return false;
    }
    moveNotified(resource);
    if (released) {
      resource.setHolder(null);
    }
    return divert(resource, task, System.nanoTime());
  }

  /** Wakes a more urgent waiter in place of the successor. Returns false if there is none. */
  @GuardedBy("MODEL_LOCK")
  private static boolean divert(ContendedResource resource, ThreadTask successor, long heldSince) {
    long now = System.nanoTime();
    ThreadTask favoured =
        now - heldSince < LONGEST_HOLD_NANOS ? favourite(resource, successor) : null;
    Thread thread = favoured == null ? null : favoured.thread();
    if (favoured == null || thread == null || MonitorState.of(favoured).detour != null) {
      resource.admitted(successor, System.nanoTime());
      noteSuccessor(resource, successor);
      return false;
    }
    // One that was woken early may be being mounted, with its episode already counted.
    boolean early = favoured.inTransit;
    int episode = favoured.episode - (early ? 1 : 0);
    Detour detour = new Detour(resource, successor, favoured, episode, now, heldSince);
    DETOURS.add(detour);
    anyDetours = true;
    MonitorState.of(favoured).detour = detour;
    Scheduler.keepTicking();
    if (early) {

      return true;
    } else if (!VirtualThreads.unblock(thread)) {
      // Its stack is being read, or it is awake already. The free monitor must not wait for it.
      Lists.removeLast(DETOURS);
      anyDetours = !DETOURS.isEmpty();
      MonitorState.of(favoured).detour = null;
      noteSuccessor(resource, successor);
      return false;
    }

    favour(resource, favoured);
    return true;
  }

  @GuardedBy("MODEL_LOCK")
  private static @Nullable ThreadTask favourite(ContendedResource resource, ThreadTask successor) {
    Task waiter = resource.nextToAdmit(System.nanoTime());
    for (int i = 0; i < WAITERS_CONSIDERED && waiter != null && waiter != successor; i++) {
      ThreadTask task = (ThreadTask) waiter;
      if (task.isScheduled() && (task.inTransit || task.activity() == Activity.ENTERING)) {
        // Among equals the JVM's own choice stands.
        return task.effective() == successor.effective() ? null : task;
      }
      waiter = resource.waiterAfter(waiter);
    }
    return null;
  }

  @GuardedBy("MODEL_LOCK")
  private static void end(Detour detour, boolean decideAnew) {
    int index = DETOURS.size() - 1;
    while (index >= 0 && DETOURS.get(index) != detour) {
      index--;
    }
    if (index < 0) {
      return;
    }
    DETOURS.remove(index);
    anyDetours = !DETOURS.isEmpty();
    MonitorState.of(detour.favoured()).detour = null;
    ThreadTask successor = detour.successor();
    boolean held = false;
    try {
      if (successor.awaited() == detour.resource() && decideAnew) {
        held = divert(detour.resource(), successor, detour.heldSince());
      } else if (successor.awaited() == detour.resource()) {
        noteSuccessor(detour.resource(), successor);
      }
    } finally {
      if (!held) {
        Scheduler.submit(successor);
      }
    }
  }

  @GuardedBy("MODEL_LOCK")
  private static boolean isHeldBack(ThreadTask task) {
    for (int i = 0; i < DETOURS.size(); i++) {
      if (DETOURS.get(i).successor() == task) {
        return true;
      }
    }
    return false;
  }

  /** The JVM notifies a waiter without telling anybody. It then waits for the monitor itself. */
  @GuardedBy("MODEL_LOCK")
  static void moveNotified(ContendedResource any) {
    ContendedResource waiting = ContendedResource.find(any.record, NotificationKind.INSTANCE);
    List<ThreadTask> notified = new ArrayList<>();
    Task waiter = waiting == null ? null : waiting.firstWaiter();
    for (int i = 0; waiting != null && waiter != null && i < WAITERS_CONSIDERED; i++) {
      if (((ThreadTask) waiter).activity() == Activity.ENTERING) {
        notified.add((ThreadTask) waiter);
      }
      waiter = waiting.waiterAfter(waiter);
    }
    for (ThreadTask task : notified) {
      moveToEntry(task);
    }
  }

  @GuardedBy("MODEL_LOCK")
  private static void moveToEntry(ThreadTask task) {
    WaitTarget target = task.atMonitor;
    if (target != null && target.kind != MonitorKind.INSTANCE) {
      task.atMonitor = new WaitTarget(target.key, MonitorKind.INSTANCE, System.nanoTime());
      WaitModel.reconcile(task);
    }
  }
}
