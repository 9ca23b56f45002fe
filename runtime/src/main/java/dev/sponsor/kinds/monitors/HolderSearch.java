package dev.sponsor.kinds.monitors;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.backport.Lists;
import dev.sponsor.heap.PrunedSet;
import dev.sponsor.heap.TrimmedSet;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Task;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceRings;
import dev.sponsor.waits.StayedRunners;
import dev.sponsor.waits.Waits;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Finds who holds the monitors that tasks wait for. Where the JVM can only say what a given thread
 * holds, this goes through the threads, the likeliest first. It runs within a pass of {@link
 * StackScanScheduler}.
 */
final class HolderSearch implements ModelLock {
  @GuardedBy("MODEL_LOCK")
  private static final PrunedSet<ThreadTask> LIKELY_HOLDERS =
      new PrunedSet<>(MODEL_LOCK) {
        @Override
        protected boolean isStale(ThreadTask task) {
          return task.monitorDepth <= 0 || task.hasEnded();
        }
      };

  @GuardedBy("MODEL_LOCK")
  private static final TrimmedSet<ContendedMonitor> CONTENDED = new TrimmedSet<>(MODEL_LOCK);

  /** What is left of the search in progress. Only the scanning thread uses it. */
  private static ArrayDeque<ThreadTask> candidates = new ArrayDeque<>(0);

  private HolderSearch() {}

  /** Looks for the holders that matter. Returns true if it learnt anything. */
  static boolean findHolders(boolean thorough) {
    List<ContendedMonitor> contended;
    synchronized (MODEL_LOCK) {
      contended = CONTENDED.copy();
    }
    List<ContendedMonitor> unheld = new ArrayList<>();
    int top = Priorities.STAYED;
    boolean named = false;
    for (ContendedMonitor resource : contended) {
      boolean matters =
          resource.barged || Scheduler.keepsOffBelow(resource.top()) || StayedRunners.exist();
      if (!(thorough || matters || Waits.isFollowed(resource.top()))
          || !StackScanScheduler.hasTime()) {
        continue;
      }
      if (MonitorView.NAMES_HOLDERS) {
        named |= HolderQuery.ask(resource);
        continue;
      }
      ThreadTask holder = resource.holder;
      if (holder != null && isBusy(holder, thorough)) {
        holder.askForAttention();
      } else if (holder != null && resource.holderStamp != holder.monitorStamp()) {
        StackScan.at(holder);
        StackScan.confirm(resource, holder);
      }
      if (resource.holder == null && resource.levels() != 0) {
        unheld.add(resource);
        top = Math.max(top, resource.top());
      }
    }
    if (unheld.isEmpty()) {
      // A new one, because a deque keeps its room.
      candidates = new ArrayDeque<>(0);
      return named;
    }
    if (candidates.isEmpty()) {
      gatherCandidates(thorough ? Priorities.MAX + 1 : top);
    }
    boolean learnt = search(unheld, thorough);
    if (thorough && !unheld.isEmpty() && candidates.isEmpty() && StackScan.hasLasted(unheld)) {
      // The holder may be parked inside a monitor of the JDK, where nothing marks it.
      for (Thread thread : Threads.all()) {
        candidates.add(Tasks.of(thread));
      }
      learnt |= search(unheld, true);
    }
    return learnt;
  }

  /** Looks at candidates until every resource has a holder. Returns true if it found any. */
  private static boolean search(List<ContendedMonitor> unheld, boolean thorough) {
    boolean found = false;
    while (!unheld.isEmpty() && !candidates.isEmpty() && StackScanScheduler.hasTime()) {
      ThreadTask task = candidates.remove();
      if (isBusy(task, thorough)) {
        task.askForAttention();
      } else if (!MonitorState.isScanned(task) && !task.infrastructure) {
        StackScan.at(task);
      }
      while (!unheld.isEmpty()
          && (Lists.last(unheld).holder != null || Lists.last(unheld).levels() == 0)) {
        found |= Lists.removeLast(unheld).holder != null;
      }
    }
    return found;
  }

  /** The tasks below that priority that may hold a monitor, the likeliest first. */
  private static void gatherCandidates(int below) {
    ArrayDeque<ThreadTask> others = new ArrayDeque<>();
    List<ThreadTask> all = new ArrayList<>();
    for (ScheduledTask task : Scheduler.mounted()) {
      task.askForAttention();
    }
    Collections.addAll(all, Tasks.platform());
    synchronized (MODEL_LOCK) {
      all.addAll(LIKELY_HOLDERS.copy());
      StackScanScheduler.addBlocked(all);
    }
    for (ScheduledTask task :
        Scheduler.keptOffBelow(Math.min(below, Priorities.MAX), Integer.MAX_VALUE)) {
      all.add((ThreadTask) task);
    }
    for (ThreadTask task : all) {
      if (task.effective() < below && !MonitorState.isScanned(task)) {
        (task.monitorDepth > 0 ? candidates : others).add(task);
      }
    }
    candidates.addAll(others);
    synchronized (MODEL_LOCK) {
      for (ContendedResource resource : ResourceRings.all()) {
        for (Task waiter = resource.firstWaiter();
            waiter != null;
            waiter = resource.waiterAfter(waiter)) {
          ThreadTask task = (ThreadTask) waiter;
          if (task.effective() < below && !MonitorState.isScanned(task)) {
            candidates.add(task);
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

  /** Remembers a virtual thread that has left its carrier, if it may hold a monitor. */
  @GuardedBy("MODEL_LOCK")
  static void consider(ThreadTask task) {
    if (task.monitorDepth > 0) {
      LIKELY_HOLDERS.add(task);
    }
  }

  @GuardedBy("MODEL_LOCK")
  static void noteContended(ContendedMonitor resource) {
    CONTENDED.add(resource);
  }

  @GuardedBy("MODEL_LOCK")
  static void noteFree(ContendedMonitor resource) {
    CONTENDED.remove(resource);
  }
}
