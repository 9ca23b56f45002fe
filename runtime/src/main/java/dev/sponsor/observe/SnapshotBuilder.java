package dev.sponsor.observe;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads;
import dev.sponsor.kinds.monitors.MonitorState;
import dev.sponsor.kinds.signals.SignalWording;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Observation;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.ResourceKinds;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SnapshotWriter;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Copies a part of the model into a snapshot: some waits, and everything that they depend on.
 *
 * <p>It holds the model's lock for one resource at a time, and never while it takes a stack. So the
 * copy is not of one instant, and only what a second snapshot repeats should be believed.
 */
final class SnapshotBuilder implements SnapshotWriter {
  /** Resources past this many tasks and resources are left blank. */
  private static final int MOST_NODES = 65_536;

  private final long now = System.nanoTime();
  private final Set<Long> withStacks;
  private final IdentityHashMap<ThreadTask, Integer> indexes = new IdentityHashMap<>();
  private final List<ThreadTask> tasks = new ArrayList<>();
  private final List<TaskState> states = new ArrayList<>();
  private final IdentityHashMap<ThreadTask, MonitorView> views = new IdentityHashMap<>();
  private final IdentityHashMap<Object, List<ResourceStateBuilder>> byKey = new IdentityHashMap<>();
  private final List<ResourceStateBuilder> resources = new ArrayList<>();

  private final List<Observation> observations = new ArrayList<>();
  private final IdentityHashMap<Object, Object> cache = new IdentityHashMap<>();
  private int stacksLeft = 256;

  /** A builder that takes the stacks of the threads with those ids. */
  SnapshotBuilder(Set<Long> withStacks) {
    this.withStacks = withStacks;
  }

  /** Adds a resource, unless its last waiter has left. */
  void add(ContendedResource resource) {
    Object key = resource.key();
    if (resource.levels() != 0 && resource.record.refersTo(key)) {
      addResource(key, resource.kind);
    }
  }

  @Override
  public int add(ThreadTask task) {

    Integer known = indexes.get(task);
    if (known != null) {
      return known;
    }
    indexes.put(task, tasks.size());
    tasks.add(task);
    states.add(describe(task, ResourceKinds.waitOf(task)));
    return tasks.size() - 1;
  }

  @Override
  public void observe(Observation observation) {
    observations.add(observation);
  }

  @Override
  public ResourceStateBuilder addResource(Object key, @Nullable ResourceKind kind) {
    List<ResourceStateBuilder> ofKey = byKey.get(key);
    if (ofKey == null) {
      ofKey = new ArrayList<>(1);
      byKey.put(key, ofKey);
    }
    for (ResourceStateBuilder known : ofKey) {
      if (known.kind == kind) {
        return known;
      }
    }
    ResourceStateBuilder state =
        new ResourceStateBuilder(this, resources.size(), key, kind, SignalWording.SIGNAL);
    ofKey.add(state);
    resources.add(state);
    return state;
  }

  @Override
  public StackTraceElement[] stackOf(ThreadTask task) {
    return stacksLeft-- > 0 ? task.stack() : new StackTraceElement[0];
  }

  @Override
  public Map<Object, Object> cache() {
    return cache;
  }

  @Override
  public @Nullable MonitorView viewOf(ThreadTask task) {
    add(task);
    return views.get(task);
  }

  /** The tasks, in the order of their indexes. */
  List<ThreadTask> tasks() {
    return tasks;
  }

  Snapshot build() {
    // The list grows while it is walked.
    for (int i = 0; i < resources.size() && tasks.size() + resources.size() < MOST_NODES; i++) {
      resources.get(i).fill();
    }
    List<ResourceState> built = new ArrayList<>(resources.size());
    for (ResourceStateBuilder state : resources) {
      built.add(state.build());
    }
    return new Snapshot(states, built, observations);
  }

  private TaskState describe(ThreadTask task, @Nullable WaitTarget believed) {
    Thread thread = task.thread();
    WaitTarget wait = thread == null ? null : believed;
    List<StackTraceElement> stack = List.of();
    if (thread != null && withStacks.contains(Threads.id(thread))) {
      MonitorView view = MonitorState.view(task);
      stack = List.of(view != null ? view.stack() : task.stack());
      if (view != null) {
        views.put(task, view);
        // A platform thread can move from one monitor to another without any sign.
        wait = wait != null && wait == task.atMonitor && view.wanted() != wait.key ? null : wait;
      }
    }
    return new TaskState(
        thread == null ? 0 : Threads.id(thread),
        task.name,
        task.base(),
        task.effective(),
        task.base() == Priorities.STAYED && RuntimeConfig.isScheduling(),
        wait == null ? Snapshot.NOTHING : addResource(wait.key, ResourceKinds.of(wait)).index,
        wait != null
            && thread != null
            && Threads.state(thread) == Thread.State.TIMED_WAITING
            && !task.waitsWithoutEnd,
        wait == null ? 0 : Math.max(now - wait.since, 0),
        stack);
  }
}
