package dev.sponsor.observe;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.kinds.monitors.MonitorState;
import dev.sponsor.kinds.monitors.StackScan;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.WaitTrace;
import dev.sponsor.sched.Governor;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Follows the waits of urgent tasks, for the report. Guarded by the model's lock.
 *
 * <p>A waiter is urgent if its base priority is above the normal one, or above that of a task that
 * it waits for. It does none of the work itself: the ticker looks at its stack if the wait lasts.
 */
final class WaitTracer implements ModelLock {
  // With more urgent waits than this at once, the report has a sample of them.
  private static final int MOST_OPEN = 16;
  private static final int MEMBERS_CONSIDERED = 8;
  private static final int PASSED_OVER_SHOWN = 3;

  // A look costs tens of microseconds, and the scheduler needs the ticker too.
  private static final int LOOKS_PER_TICK = 2;

  // Long enough to show what follows a wait, and for a waiter that was woken in vain to come back.
  private static final long LINGER_NANOS = 500_000;

  // A longer wait is drawn so small that slow ticks will do.
  private static final long CLOSE_WATCH_NANOS = 500_000_000;

  final WorstWaits worst = new WorstWaits();

  private final List<TracedWait> open = new ArrayList<>();
  volatile boolean anyOpen;

  /** Called when a task has joined the waiters of the resource, or its members have changed. */
  void consider(ThreadTask waiter, ContendedResource resource) {
    for (int i = 0; i < open.size(); i++) {
      TracedWait trace = open.get(i);
      if (trace.waiter == waiter && trace.since == waiter.waitingSince()) {
        trace.ended = false;
        return;
      }
    }
    if (isUrgent(waiter, resource) && makeRoom(waiter, resource)) {
      TracedWait trace = new TracedWait(waiter, resource.kind);
      open.add(trace);
      anyOpen = true;
      trace.followChain();
      addBystanders(trace);
      Scheduler.keepTicking();
    }
  }

  /** Called when a task has left the waiters of its resource. */
  void unlinked(ThreadTask waiter) {
    for (int i = 0; i < open.size(); i++) {
      if (open.get(i).waiter == waiter) {
        end(open.get(i));
      }
    }
  }

  /** Called when the model is consistent again after a change. */
  void followChains() {
    for (int i = 0; i < open.size(); i++) {
      open.get(i).followChain();
    }
  }

  /** Called by the ticker, which does not hold the model's lock. */
  void tick() {
    if (!anyOpen) {
      return;
    }
    List<TracedWait> unplaced = new ArrayList<>();
    synchronized (MODEL_LOCK) {
      long now = System.nanoTime();
      for (TracedWait trace : open.toArray(new TracedWait[0])) {
        advance(trace, now);
        if (!trace.ended
            && trace.place == null
            && trace.nanos(now) >= WaitTally.SHORTEST_NANOS / 2) {
          unplaced.add(trace);
        }
      }
    }
    for (int i = 0; i < Math.min(unplaced.size(), LOOKS_PER_TICK); i++) {
      findPlace(unplaced.get(i));
    }
  }

  /** The waits that have held their waiters up, and are not yet among the {@link #worst}. */
  List<WaitTrace> unfinished() {
    long now = System.nanoTime();
    List<WaitTrace> waits = new ArrayList<>();
    for (TracedWait trace : open) {
      if (trace.wasHeldUp(now)) {
        waits.add(trace.copy(now));
      }
    }
    return waits;
  }

  private void advance(TracedWait trace, long now) {
    trace.sample();
    ThreadTask waiter = trace.waiter;
    if (waiter.atMonitor != null && waiter.isRunning()) {
      // A platform thread gives no sign when it gets its monitor.
      end(trace);
    }
    if (!trace.holderSought && waiter.awaited() instanceof ContendedResource resource) {
      // With cores to spare, nobody else has a reason to look.
      trace.holderSought = resource.kind.seekHolder(resource);
    }
    // In a queue for the CPU, it may yet find that it was woken in vain.
    if (trace.ended && now - trace.endedAt >= LINGER_NANOS && !waiter.isKeptOff()) {
      close(trace, now);
    } else if (trace.ended || trace.nanos(now) < CLOSE_WATCH_NANOS) {
      Scheduler.keepTicking();
    }
    addBystanders(trace);
  }

  private static void end(TracedWait trace) {
    if (!trace.ended) {
      trace.ended = true;
      trace.endedAt = System.nanoTime();
      trace.sample();
      Scheduler.keepTicking();
    }
  }

  private void close(TracedWait trace, long now) {
    open.remove(trace);
    anyOpen = !open.isEmpty();
    trace.release();
    if (trace.ended && trace.wasHeldUp(now)) {
      worst.add(trace, now);
    }
  }

  /** Makes room for one more, at the cost of a wait that is over, less urgent or idle. */
  private boolean makeRoom(ThreadTask waiter, ContendedResource resource) {
    TracedWait weakest = null;
    for (int i = 0; open.size() == MOST_OPEN && i < MOST_OPEN; i++) {
      TracedWait trace = open.get(i);
      boolean idle =
          !trace.certain
              && resource.kind.dependsOnTask(resource)
              && trace.priority == waiter.base();
      if (trace.ended || (weakest == null && (idle || trace.priority < waiter.base()))) {
        weakest = trace;
      }
    }
    if (weakest != null) {
      close(weakest, System.nanoTime());
    }
    return open.size() < MOST_OPEN;
  }

  private static boolean isUrgent(ThreadTask waiter, ContendedResource resource) {
    for (int i = 0; i < Math.min(resource.memberCount(), MEMBERS_CONSIDERED); i++) {
      if (waiter.base() > Math.min(resource.member(i).base(), Priorities.NORMAL)) {
        return true;
      }
    }
    return waiter.base() > Priorities.NORMAL && resource.kind.dependsOnTask(resource);
  }

  private static void addBystanders(TracedWait trace) {
    if (!trace.wantsBystanders() || !RuntimeConfig.isScheduling()) {
      return;
    }
    for (ScheduledTask task : Scheduler.mounted()) {
      trace.addBystander((ThreadTask) task);
    }
    for (ScheduledTask task : Governor.runners()) {
      if (task.isRunning()) {
        trace.addBystander((ThreadTask) task);
      }
    }
    if (!trace.contested && Scheduler.keepsOffBelow(trace.priority)) {
      trace.contested = true;
      List<ScheduledTask> passedOver = Scheduler.keptOffBelow(trace.priority, PASSED_OVER_SHOWN);
      for (int i = 0; i < Math.min(passedOver.size(), PASSED_OVER_SHOWN); i++) {
        trace.addBystander((ThreadTask) passedOver.get(passedOver.size() - 1 - i));
      }
    }
  }

  private static void findPlace(TracedWait trace) {
    MonitorView view = look(trace.waiter);
    synchronized (MODEL_LOCK) {
      // Otherwise the stack is that of whatever it did next.
      if (view != null && !trace.ended && !StackScan.isOwnLock(view)) {
        trace.place = WaitPlaces.of(view, trace.kind);
      }
    }
  }

  private static @Nullable MonitorView look(ThreadTask task) {
    // A look at a thread that has a core could have to wait for it.
    boolean still = task.activity() != Activity.RUNNABLE || task.isKeptOff();
    return still ? MonitorState.view(task) : null;
  }
}
