package dev.sponsor.sync;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Observation;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import dev.sponsor.model.Task;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Copies a part of the model into a snapshot: some waits, and everything that they depend on.
 *
 * <p>It holds the model's monitor for one resource at a time, and never while it takes a stack. So
 * the copy is not of one instant, and only what a second snapshot repeats should be believed.
 */
final class SnapshotBuilder {
  /** Resources past this many tasks and resources are left blank. */
  private static final int MOST_NODES = 65_536;

  private static final int WAITERS_LISTED = 8;

  private final long now = System.nanoTime();
  private final Set<Long> withStacks;
  private final IdentityHashMap<ThreadTask, Integer> indexes = new IdentityHashMap<>();
  private final List<ThreadTask> tasks = new ArrayList<>();
  private final List<TaskState> states = new ArrayList<>();
  private final IdentityHashMap<ThreadTask, MonitorView> views = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Sketch> byKey = new IdentityHashMap<>();
  private final List<Sketch> sketches = new ArrayList<>();
  private final ArrayDeque<Sketch> blank = new ArrayDeque<>();
  private final List<Observation> observations = new ArrayList<>();
  private final HolderLinks holders = new HolderLinks(this);
  private final ProducerLinks producers = new ProducerLinks(this);

  /** A builder that takes the stacks of the threads with those ids. */
  SnapshotBuilder(Set<Long> withStacks) {
    this.withStacks = withStacks;
  }

  /** Adds a resource, unless its last waiter has left. */
  void add(Awaited resource) {
    Object key = resource.key();
    if (resource.levels() != 0 && resource.ledger.refersTo(key)) {
      sketch(key, resource.adapter);
    }
  }

  /** Adds a task, and returns its index. */
  int add(ThreadTask task) {
    return add(task, null);
  }

  /** Adds a task that waits for something that the model does not know of. */
  int add(ThreadTask task, @Nullable Target unseenWait) {
    Integer known = indexes.get(task);
    if (known != null) {
      return known;
    }
    indexes.put(task, tasks.size());
    tasks.add(task);
    states.add(describe(task, unseenWait != null ? unseenWait : waitOf(task)));
    return tasks.size() - 1;
  }

  void observe(Observation observation) {
    observations.add(observation);
  }

  /** The sketch of a resource, which will be filled in if it is new and has an adapter. */
  Sketch sketch(Object key, @Nullable Adapter adapter) {
    Sketch first = byKey.get(key);
    for (Sketch known = first; known != null; known = known.sibling) {
      if (known.adapter == adapter) {
        return known;
      }
    }
    Sketch sketch = new Sketch(sketches.size(), key, adapter, first);
    byKey.put(key, sketch);
    sketches.add(sketch);
    if (adapter != null) {
      blank.add(sketch);
    }
    return sketch;
  }

  /** Links a resource to a task that has acquired or signalled it at that site. */
  void link(Sketch sketch, ThreadTask task, boolean certain, int site) {
    sketch.links.add(ResourceLink.task(add(task), certain, Sites.line(site)));
  }

  /** Links a resource to the tasks that it sponsors. */
  void linkMembers(Sketch sketch, Awaited resource, boolean trusted) {
    List<ThreadTask> members = new ArrayList<>();
    int certain;
    Pinning.enter();
    try {
      synchronized (Waits.MODEL) {
        certain = resource.certain;
        for (int i = 0; i < resource.memberCount(); i++) {
          members.add((ThreadTask) resource.member(i));
        }
      }
    } finally {
      Pinning.exit();
    }
    for (int i = 0; i < members.size(); i++) {
      link(sketch, members.get(i), trusted && i < certain, Sites.UNKNOWN);
    }
  }

  /** What a look at the task's stack has shown, if it is one of those that are looked at. */
  @Nullable MonitorView viewOf(ThreadTask task) {
    add(task);
    return views.get(task);
  }

  /** Tells whether the task is blocked on that resource. */
  boolean waitsFor(ThreadTask task, Sketch sketch) {
    Target wait = waitOf(task);
    return wait != null && wait.key == sketch.key && wait.adapter == sketch.adapter;
  }

  /** The tasks, in the order of their indexes. */
  List<ThreadTask> tasks() {
    return tasks;
  }

  Snapshot build() {
    for (Sketch sketch = blank.poll(); sketch != null; sketch = blank.poll()) {
      if (tasks.size() + sketches.size() < MOST_NODES) {
        fill(sketch);
      }
    }
    List<ResourceState> resources = new ArrayList<>(sketches.size());
    for (Sketch sketch : sketches) {
      resources.add(sketch.finish());
    }
    return new Snapshot(states, resources, observations);
  }

  /** What a task is blocked on. Null if it is about to block, has been woken, or is held back. */
  static @Nullable Target waitOf(ThreadTask task) {
    Object target = task.target();
    Activity activity = task.activity();
    if (target == null
        || activity == Activity.RUNNABLE
        || activity == Activity.NOT_ALIVE
        || task.handedOff
        || task.isKeptOff()) {
      return null;
    } else if (!(target instanceof Target named)) {
      return new Target(target, Adapter.forBlocker(target), task.parkedAt);
    } else if (named.adapter == Monitors.ENTRY) {
      return activity == Activity.ENTERING ? named : null;
    } else if (named.adapter == SignalAdapter.NOTIFICATION) {
      return activity == Activity.IN_WAIT ? named : null;
    } else {
      return activity == Activity.ENTERING ? null : named;
    }
  }

  private void fill(Sketch sketch) {
    Ledger ledger = Ledgers.of(sketch.key);
    Adapter adapter = sketch.adapter;
    Awaited resource = adapter == null ? null : ledger.awaitedAs(adapter);
    List<ThreadTask> waiters = resource == null ? List.of() : someWaiters(resource, sketch);
    for (ThreadTask waiter : waiters) {
      add(waiter);
    }
    if (adapter == Monitors.ENTRY) {
      holders.ofMonitor(sketch, resource);
    } else if (adapter == LockAdapter.INSTANCE) {
      holders.ofLock(sketch, ledger, waiters);
    } else if (adapter instanceof HolderAdapter) {
      holders.ofPermits(sketch, ledger, producers);
    } else if (adapter == GroupAdapter.INSTANCE) {
      holders.ofGroup(sketch, resource);
    } else if (adapter == FutureAdapter.INSTANCE) {
      producers.ofFuture(sketch, ledger, waiters);
    } else if (adapter instanceof SignalAdapter) {
      producers.ofSignal(sketch, ledger, waiters);
    }
    if (sketch.need == Snapshot.Need.UNKNOWN && sketch.links.isEmpty() && resource != null) {
      linkMembers(sketch, resource, true);
    }
  }

  private static List<ThreadTask> someWaiters(Awaited resource, Sketch sketch) {
    List<ThreadTask> waiters = new ArrayList<>();
    Pinning.enter();
    try {
      synchronized (Waits.MODEL) {
        sketch.waiters = resource.waiterCount();
        Task waiter = resource.firstWaiter();
        while (waiter != null && waiters.size() < WAITERS_LISTED) {
          waiters.add((ThreadTask) waiter);
          waiter = resource.waiterAfter(waiter);
        }
      }
    } finally {
      Pinning.exit();
    }
    return waiters;
  }

  private TaskState describe(ThreadTask task, @Nullable Target believed) {
    Thread thread = task.thread();
    Target wait = thread == null ? null : believed;
    List<StackTraceElement> stack = List.of();
    if (thread != null && withStacks.contains(thread.threadId())) {
      MonitorView view = task.view();
      stack = List.of(view != null ? view.stack() : task.stack());
      if (view != null) {
        views.put(task, view);
        // A platform thread can move from one monitor to another without any sign.
        wait = wait != null && wait == task.atMonitor && view.wanted() != wait.key ? null : wait;
      }
    }
    return new TaskState(
        thread == null ? 0 : thread.threadId(),
        task.name,
        task.base(),
        task.effective(),
        task.base() == Priorities.STAYED && Engine.isScheduling(),
        wait == null ? Snapshot.NOTHING : sketchOf(wait).index,
        wait != null && thread != null && isTimed(thread, wait),
        wait == null ? 0 : Math.max(now - wait.since, 0),
        stack);
  }

  private Sketch sketchOf(Target wait) {
    return sketch(wait.key, wait.adapter == Initialisers.ADAPTER ? null : wait.adapter);
  }

  private static boolean isTimed(Thread thread, Target wait) {
    // A pool may keep its time-out to itself, and wait in slices or by sleeping.
    return Threads.state(thread) == Thread.State.TIMED_WAITING
        || wait.adapter == HolderAdapter.CONNECTIONS;
  }
}
