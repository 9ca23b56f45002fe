package dev.sponsor.observe;

import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.CodeFacts;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Snapshot.Observation.Spin;
import dev.sponsor.sched.Governor;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds, by sampling, the tasks that stay in a loop that only waits while less urgent tasks get no
 * CPU. The rewriter has told such loops from those that compute. Only the watchdog uses this.
 */
final class BusyWaitSampler {
  private static final int MOST_FOLLOWED = 16;
  private static final int STARVED_CONSIDERED = 64;

  // The reserve lets a starved task run now and then, so one sample without any proves nothing.
  private static final int SAMPLES_FORGIVEN = 4;

  // The loop may call a method or two to read its condition, and the agent's poll has frames too.
  private static final int FRAMES_CONSIDERED = 12;

  private static final class Spinner {
    @Nullable String loop;
    long since;
    @Nullable ThreadTask starved;
    int samplesWithoutStarved;
  }

  private final IdentityHashMap<ThreadTask, Spinner> spinners = new IdentityHashMap<>();

  /** Tells whether any task has been seen spinning while another starved. */
  boolean exist() {
    for (Spinner spinner : spinners.values()) {
      if (spinner.starved != null) {
        return true;
      }
    }
    return false;
  }

  void sample(long now) {
    List<ScheduledTask> runners = runners();
    Iterator<Map.Entry<ThreadTask, Spinner>> each = spinners.entrySet().iterator();
    while (each.hasNext()) {
      Map.Entry<ThreadTask, Spinner> entry = each.next();
      if (!stillSpins(entry.getKey(), entry.getValue(), runners, now)) {
        each.remove();
      }
    }
    // A stack is taken only at the next sample, by when most tasks have blocked or ended.
    for (ScheduledTask runner : runners) {
      boolean outranks =
          !RuntimeConfig.isScheduling() || Scheduler.keepsOffBelow(runner.effective());
      if (outranks && spinners.size() < MOST_FOLLOWED) {
        spinners.putIfAbsent((ThreadTask) runner, new Spinner());
      }
    }
  }

  void addTo(SnapshotBuilder builder, long now) {
    for (Map.Entry<ThreadTask, Spinner> entry : spinners.entrySet()) {
      Spinner spinner = entry.getValue();
      if (spinner.loop != null && spinner.starved != null) {
        int task = builder.add(entry.getKey());
        builder.observe(
            new Spin(task, spinner.loop, builder.add(spinner.starved), now - spinner.since));
      }
    }
  }

  private static boolean stillSpins(
      ThreadTask task, Spinner spinner, List<ScheduledTask> runners, long now) {
    String loop = task.isAwake() || task.isKeptOff() ? loopOf(task) : null;
    if (loop == null || (spinner.loop != null && !spinner.loop.equals(loop))) {
      return false;
    }
    spinner.loop = loop;
    ThreadTask starved =
        RuntimeConfig.isScheduling()
            ? starvedBelow(task.effective(), spinner.starved, runners)
            : unmountedBelow(task.effective(), spinner.starved, runners);
    if (starved == null) {
      return ++spinner.samplesWithoutStarved <= SAMPLES_FORGIVEN;
    }
    spinner.since = spinner.starved == null ? now : spinner.since;
    spinner.starved = starved;
    spinner.samplesWithoutStarved = Math.max(spinner.samplesWithoutStarved - 1, 0);
    return true;
  }

  private static @Nullable String loopOf(ThreadTask task) {
    return CodeFacts.spinLoopIn(task.stack(), FRAMES_CONSIDERED);
  }

  /** The tasks that have a core, if there are others that want one. */
  private static List<ScheduledTask> runners() {
    List<ScheduledTask> runners = new ArrayList<>();
    if (!RuntimeConfig.isScheduling()) {
      if (VirtualThreads.areQueuedInJdk()) {
        for (Thread thread : VirtualThreads.mounted()) {
          runners.add(Tasks.of(thread));
        }
      }
    } else if (Scheduler.keepsOffBelow(Priorities.MAX)) {
      runners.addAll(Scheduler.mounted());
      runners.addAll(Governor.runners());
    }
    return runners;
  }

  /** A task that is kept off while none of its priority runs; the one from last time if it is. */
  private static @Nullable ThreadTask starvedBelow(
      int priority, @Nullable ThreadTask last, List<ScheduledTask> runners) {
    ThreadTask found = null;
    for (ScheduledTask task : Scheduler.keptOffBelow(priority, STARVED_CONSIDERED)) {
      boolean starved = task.effective() > Priorities.STAYED && !anyRunsAt(task, runners);
      if (starved && (found == null || task == last)) {
        found = (ThreadTask) task;
      }
    }
    return found;
  }

  /** The same under the JDK's scheduler, which keeps no list that could be read. */
  private static @Nullable ThreadTask unmountedBelow(
      int priority, @Nullable ThreadTask last, List<ScheduledTask> runners) {
    if (runners.isEmpty()) {
      return null;
    } else if (last != null && isUnmountedBelow(priority, last, runners)) {
      return last;
    }
    for (Thread thread : Threads.all()) {
      if (Threads.isVirtual(thread) && isUnmountedBelow(priority, Tasks.of(thread), runners)) {
        return Tasks.of(thread);
      }
    }
    return null;
  }

  private static boolean isUnmountedBelow(
      int priority, ThreadTask task, List<ScheduledTask> runners) {
    return task.effective() < priority
        && !task.infrastructure
        && task.isAwake()
        && !task.isRunning()
        && !anyRunsAt(task, runners);
  }

  private static boolean anyRunsAt(ScheduledTask equal, List<ScheduledTask> runners) {
    for (ScheduledTask runner : runners) {
      if (runner.effective() == equal.effective()) {
        return true;
      }
    }
    return false;
  }
}
