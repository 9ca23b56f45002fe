package dev.sponsor.sync;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Mounts;
import dev.sponsor.jdk.VirtualThreads;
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

  /** Where a runnable thread was last seen. */
  private static final class Sighting {
    final StackTraceElement frame;
    long cpuTime = CpuProbe.UNKNOWN;
    @Nullable Target wait;

    Sighting(StackTraceElement frame) {
      this.frame = frame;
    }
  }

  private IdentityHashMap<ThreadTask, Sighting> sightings = new IdentityHashMap<>();
  private final IdentityHashMap<ThreadTask, StackTraceElement> initialisers =
      new IdentityHashMap<>();

  /** Looks at the stack of every runnable thread, and at the others' if one of those is still. */
  void look(long now) {
    List<ThreadTask> tasks = new ArrayList<>();
    Collections.addAll(tasks, Tasks.platform());
    for (Thread thread : Mounts.all()) {
      tasks.add(Tasks.of(thread));
    }
    IdentityHashMap<ThreadTask, Sighting> fresh = new IdentityHashMap<>();
    boolean anyStill = false;
    for (ThreadTask task : tasks) {
      Sighting sighting = task.isAwake() ? sight(task, now) : null;
      if (sighting != null) {
        fresh.put(task, sighting);
        anyStill |= sighting.wait != null;
      }
    }
    sightings = fresh;
    initialisers.clear();
    for (ThreadTask task : anyStill ? tasks : List.<ThreadTask>of()) {
      for (StackTraceElement frame : stackOf(task)) {
        if (frame.getMethodName().equals("<clinit>")) {
          initialisers.putIfAbsent(task, frame);
        }
      }
    }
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
          String line = Places.siteOf(other.getValue());
          sketch.links.add(Link.task(builder.add(other.getKey()), false, line));
        }
      }
    }
  }

  private @Nullable Sighting sight(ThreadTask task, long now) {
    StackTraceElement[] stack = stackOf(task);
    if (stack.length == 0
        || (stack[0].isNativeMethod()
            && !INITIALISING_NATIVES.contains(stack[0].getMethodName()))) {
      return null;
    }
    Sighting last = sightings.get(task);
    if (last == null || !last.frame.equals(stack[0])) {
      return new Sighting(stack[0]);
    }
    CpuProbe.load();
    long cpuTime = cpuTime(task);
    if (cpuTime == CpuProbe.UNKNOWN || cpuTime != last.cpuTime) {
      last.wait = null;
    } else if (last.wait == null) {
      last.wait = new Target(task, ADAPTER, now);
    }
    last.cpuTime = cpuTime;
    return last;
  }

  private static StackTraceElement[] stackOf(ThreadTask task) {
    Thread thread = task.thread();
    return thread == null ? new StackTraceElement[0] : thread.getStackTrace();
  }

  private static long cpuTime(ThreadTask task) {
    Thread thread = task.thread();
    boolean virtual = thread != null && VirtualThreads.isContinuation(thread);
    Thread runner = thread != null && virtual ? VirtualThreads.carrier(thread) : thread;
    return runner == null ? CpuProbe.UNKNOWN : CpuProbe.cpuTime(runner);
  }
}
