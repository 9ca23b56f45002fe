package dev.sponsor.kinds.classinit;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.timing.CpuMeter;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SnapshotWriter;
import dev.sponsor.waits.SponsorClassBuilder;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds waits for a class's initialisation, as far as stacks show them.
 *
 * <p>The JVM calls such a thread runnable, and does not say which class it needs. But it is in Java
 * code and uses no CPU, and the thread that it waits for has an initialiser on its stack. A virtual
 * thread is pinned in either case. Only the watchdog uses this.
 */
public final class ClassInitSampler {
  /** Stands for such a wait in a {@link WaitTarget}. The model never has one. */
  static final ResourceKind KIND =
      new ResourceKind() {
        @Override
        public void collect(ContendedResource resource, SponsorClassBuilder members) {}
      };

  private static final Set<String> INITIALISING_NATIVES =
      Set.of("forName0", "ensureClassInitialized0", "allocateInstance", "newInstance0", "invoke0");

  // A stack is taken only once a thread has been runnable at this many looks in a row.
  private static final int LOOKS_BEFORE_STACK = 3;

  /** What is known of a thread that has stayed runnable. */
  private static final class Runner {
    int looks;

    /** Whether it has been found to compute, or to be in native code. */
    boolean cleared;

    @Nullable StackTraceElement frame;
    final CpuMeter meter = new CpuMeter();
    @Nullable WaitTarget wait;
  }

  private boolean unsettled;
  private IdentityHashMap<ThreadTask, Runner> runners = new IdentityHashMap<>();
  private final IdentityHashMap<ThreadTask, StackTraceElement> initialisers =
      new IdentityHashMap<>();

  /**
   * Looks at the runnable threads, and at the stacks of the others if one of those is still.
   *
   * @param afresh whether to look again at those that were cleared
   */
  public void look(long now, boolean afresh) {
    List<ThreadTask> tasks = new ArrayList<>();
    Collections.addAll(tasks, Tasks.platform());
    for (Thread thread : VirtualThreads.mounted()) {
      tasks.add(Tasks.of(thread));
    }
    IdentityHashMap<ThreadTask, Runner> next = new IdentityHashMap<>();
    unsettled = false;
    boolean anyStill = false;
    boolean changed = afresh;
    for (ThreadTask task : tasks) {
      if (task.isAwake()) {
        Runner known = runners.get(task);
        Runner runner = known != null ? known : new Runner();
        boolean wasStill = runner.wait != null;
        if (afresh ? runner.cleared : !runner.cleared) {
          sight(task, runner, now);
        }
        next.put(task, runner);
        unsettled |= !runner.cleared;
        anyStill |= runner.wait != null;
        changed |= runner.wait != null && !wasStill;
      }
    }
    runners = next;
    if (changed || !anyStill) {
      initialisers.clear();
    }
    for (ThreadTask task : changed && anyStill ? tasks : List.<ThreadTask>of()) {
      for (StackTraceElement frame : task.stack()) {
        if (frame.getMethodName().equals("<clinit>")) {
          initialisers.putIfAbsent(task, frame);
        }
      }
    }
  }

  /** Tells whether a runnable thread has yet to be cleared. */
  public boolean areUnsettled() {
    return unsettled;
  }

  /** Tells whether a thread may be waiting for an initialiser. */
  public boolean areAwaited() {
    return !initialisers.isEmpty();
  }

  /** Adds the threads that are still, before anything else adds them as running. */
  public void addTo(SnapshotWriter snapshot) {
    List<ThreadTask> waiters = new ArrayList<>();
    for (Map.Entry<ThreadTask, Runner> entry : runners.entrySet()) {
      Runner runner = entry.getValue();
      if (!areAwaited() || runner.wait == null) {
        continue;
      }
      if (runner.meter.sample(entry.getKey().thread()) == 0) {
        snapshot.add(entry.getKey(), runner.wait);
        waiters.add(entry.getKey());
      } else {
        clear(runner);
      }
    }
    for (ThreadTask waiter : waiters) {
      ResourceStateBuilder state = snapshot.addResource(waiter, KIND);
      state.type = ClassInitWording.CLASS_INITIALISATION;
      state.need = Need.ANY;
      state.waiterCount = 1;
      for (Map.Entry<ThreadTask, StackTraceElement> other : initialisers.entrySet()) {
        if (other.getKey() != waiter) {
          String type = state.links.isEmpty() ? other.getValue().getClassName() : "a class";
          state.name = "the initialiser of " + type;
          String line = Sites.lineOf(other.getValue());
          state.links.add(ResourceLink.task(snapshot.add(other.getKey()), false, line));
        }
      }
    }
  }

  private static void sight(ThreadTask task, Runner runner, long now) {
    if (runner.looks < LOOKS_BEFORE_STACK) {
      runner.looks++;
    } else if (runner.meter.hasReading()) {
      if (runner.meter.sample(task.thread()) != 0) {
        clear(runner);
      } else if (runner.wait == null) {
        runner.wait = new WaitTarget(task, KIND, now);
      }
    } else {
      StackTraceElement[] stack = task.stack();
      StackTraceElement frame = stack.length == 0 ? null : stack[0];
      if (frame == null
          || (frame.isNativeMethod() && !INITIALISING_NATIVES.contains(frame.getMethodName()))
          || (runner.frame != null && !runner.frame.equals(frame))) {
        clear(runner);
      } else if (runner.frame == null) {
        runner.frame = frame;
        runner.cleared = false;
      } else {
        // Few programs get this far, so few pay for loading the probe.
        CpuProbe.load();
        runner.meter.sample(task.thread());
        runner.cleared = !runner.meter.hasReading();
      }
    }
  }

  private static void clear(Runner runner) {
    runner.cleared = true;
    runner.frame = null;
    runner.meter.reset();
    runner.wait = null;
  }
}
