package dev.sponsor.sync;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Kind;
import dev.sponsor.model.Snapshot.Link;
import dev.sponsor.model.Snapshot.Need;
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
 * thread is pinned in either role. Only the watchdog uses this.
 */
final class Initialisers {
  /** Stands for such a wait in a {@link Target}. The model never has one. */
  static final Adapter ADAPTER =
      new Adapter() {
        @Override
        public void collect(Awaited resource, Members members) {}
      };

  private static final Set<String> INITIALISING_NATIVES =
      Set.of("forName0", "ensureClassInitialized0", "allocateInstance", "newInstance0", "invoke0");

  // A stack is taken only once a thread has been runnable at this many looks in a row.
  private static final int LOOKS_BEFORE_STACK = 3;

  /** What is known of a thread that has stayed runnable. */
  private static final class Sighting {
    int looks;

    /** Whether it has been found to compute, or to be in native code. */
    boolean cleared;

    @Nullable StackTraceElement frame;
    long cpuTime = CpuProbe.UNKNOWN;
    @Nullable Target wait;
  }

  private boolean unsettled;
  private IdentityHashMap<ThreadTask, Sighting> sightings = new IdentityHashMap<>();
  private final IdentityHashMap<ThreadTask, StackTraceElement> initialisers =
      new IdentityHashMap<>();

  /**
   * Looks at the runnable threads, and at the stacks of the others if one of those is still.
   *
   * @param afresh whether to look again at those that were cleared
   */
  void look(long now, boolean afresh) {
    List<ThreadTask> tasks = new ArrayList<>();
    Collections.addAll(tasks, Tasks.platform());
    for (Thread thread : VirtualThreads.mounted()) {
      tasks.add(Tasks.of(thread));
    }
    IdentityHashMap<ThreadTask, Sighting> next = new IdentityHashMap<>();
    unsettled = false;
    boolean anyStill = false;
    boolean changed = afresh;
    for (ThreadTask task : tasks) {
      if (task.isAwake()) {
        Sighting known = sightings.get(task);
        Sighting sighting = known != null ? known : new Sighting();
        boolean wasStill = sighting.wait != null;
        if (afresh ? sighting.cleared : !sighting.cleared) {
          sight(task, sighting, now);
        }
        next.put(task, sighting);
        unsettled |= !sighting.cleared;
        anyStill |= sighting.wait != null;
        changed |= sighting.wait != null && !wasStill;
      }
    }
    sightings = next;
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
  boolean areUnsettled() {
    return unsettled;
  }

  /** Tells whether a thread may be waiting for an initialiser. */
  boolean areAwaited() {
    return !initialisers.isEmpty();
  }

  /** Adds the threads that are still, before anything else adds them as running. */
  void addTo(SnapshotBuilder builder) {
    List<ThreadTask> waiters = new ArrayList<>();
    for (Map.Entry<ThreadTask, Sighting> entry : sightings.entrySet()) {
      Sighting sighting = entry.getValue();
      if (areAwaited() && sighting.wait != null && cpuTime(entry.getKey()) == sighting.cpuTime) {
        builder.add(entry.getKey(), sighting.wait);
        waiters.add(entry.getKey());
      }
    }
    for (ThreadTask waiter : waiters) {
      Sketch sketch = builder.sketch(waiter, null);
      sketch.kind = Kind.CLASS_INITIALISATION;
      sketch.need = Need.ANY;
      sketch.waiters = 1;
      for (Map.Entry<ThreadTask, StackTraceElement> other : initialisers.entrySet()) {
        if (other.getKey() != waiter) {
          String type = sketch.links.isEmpty() ? other.getValue().getClassName() : "a class";
          sketch.name = "the initialiser of " + type;
          String line = Sites.lineOf(other.getValue());
          sketch.links.add(Link.task(builder.add(other.getKey()), false, line));
        }
      }
    }
  }

  private static void sight(ThreadTask task, Sighting sighting, long now) {
    if (sighting.looks < LOOKS_BEFORE_STACK) {
      sighting.looks++;
    } else if (sighting.cpuTime != CpuProbe.UNKNOWN) {
      if (cpuTime(task) != sighting.cpuTime) {
        clear(sighting);
      } else if (sighting.wait == null) {
        sighting.wait = new Target(task, ADAPTER, now);
      }
    } else {
      StackTraceElement[] stack = task.stack();
      StackTraceElement frame = stack.length == 0 ? null : stack[0];
      if (frame == null
          || (frame.isNativeMethod() && !INITIALISING_NATIVES.contains(frame.getMethodName()))
          || (sighting.frame != null && !sighting.frame.equals(frame))) {
        clear(sighting);
      } else if (sighting.frame == null) {
        sighting.frame = frame;
        sighting.cleared = false;
      } else {
        // Few programs get this far, so few pay for loading the probe.
        CpuProbe.load();
        sighting.cpuTime = cpuTime(task);
        sighting.cleared = sighting.cpuTime == CpuProbe.UNKNOWN;
      }
    }
  }

  private static void clear(Sighting sighting) {
    sighting.cleared = true;
    sighting.frame = null;
    sighting.cpuTime = CpuProbe.UNKNOWN;
    sighting.wait = null;
  }

  private static long cpuTime(ThreadTask task) {
    Thread runner = CpuProbe.runnerOf(task.thread());
    return runner == null ? CpuProbe.UNKNOWN : CpuProbe.cpuTime(runner);
  }
}
