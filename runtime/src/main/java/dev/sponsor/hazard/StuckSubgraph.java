package dev.sponsor.hazard;

import dev.sponsor.model.Snapshot.Observation.Stall;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The nodes that take part in one stuck wait.
 *
 * @param graph the snapshot
 * @param kind what is wrong
 * @param focus the resource that it is about
 * @param victim the task to begin its finding with
 * @param core the nodes that are its cause
 * @param affected the focus, and the nodes that it holds up, the nearest first
 * @param stall what is known of the wait, if nothing explains it
 */
record StuckSubgraph(
    SnapshotGraph graph,
    HazardKind kind,
    int focus,
    int victim,
    Set<Integer> core,
    List<Integer> affected,
    @Nullable Stall stall) {
  // More than this is too much to read, in words or in a picture.
  private static final int MOST_SHOWN = 16;
  private static final int MOST_BYSTANDERS = 8;

  /** Returns null if no task is affected. */
  static @Nullable StuckSubgraph of(
      SnapshotGraph graph,
      HazardKind kind,
      int focus,
      List<Integer> core,
      List<Integer> affected,
      @Nullable Stall stall) {
    Set<Integer> inCore = new HashSet<>(core);
    boolean cycle = kind == HazardKind.DEADLOCK || kind == HazardKind.POOL_STARVATION;
    List<Integer> tasks =
        affected.stream()
            .filter(node -> graph.isTask(node) && (!cycle || inCore.contains(node)))
            .toList();
    if (tasks.isEmpty()) {
      // A cycle of futures alone, or a pool that is occupied, has only waiters that are outside it.
      Set<Integer> near =
          new HashSet<>(graph.upstream(List.of(focus), node -> !graph.isTask(node)));
      tasks =
          affected.stream()
              .filter(node -> graph.isTask(node) && near.contains(graph.successors(node)[0]))
              .toList();
    }
    if (tasks.isEmpty()) {
      return null;
    }
    int victim = stall != null ? stall.waiter() : tasks.get(0);
    if (cycle) {
      victim =
          tasks.stream().min(Comparator.comparingLong(node -> graph.task(node).id())).orElseThrow();
    }
    return new StuckSubgraph(graph, kind, focus, victim, inCore, affected, stall);
  }

  /** The way from the victim through the cause. It may be long. */
  List<Integer> path() {
    Set<Integer> between = new HashSet<>(affected);
    return graph.downstream(
        List.of(victim),
        node -> core.contains(node) || (!graph.isTask(node) && between.contains(node)));
  }

  /** The beginning of the path, and the focus in any case. */
  List<Integer> shown() {
    List<Integer> path = path();
    Set<Integer> shown = new LinkedHashSet<>(path.subList(0, Math.min(path.size(), MOST_SHOWN)));
    shown.add(focus);
    return List.copyOf(shown);
  }

  /** The first of the affected tasks that are not on the path. */
  List<Integer> bystanders() {
    return affected.stream()
        .filter(node -> graph.isTask(node) && node != victim && !core.contains(node))
        .limit(MOST_BYSTANDERS)
        .toList();
  }

  /** How many tasks wait because of it and are not on the path, listed in the snapshot or not. */
  long bystanderCount() {
    long count = 0;
    for (int node : affected) {
      if (!graph.isTask(node)) {
        count += graph.resource(node).waiters();
      } else if (node == victim || core.contains(node)) {
        count--;
      }
    }
    return count;
  }

  /** The ids of the threads that wait because of it. */
  List<Long> heldUp() {
    return affected.stream().filter(graph::isTask).map(node -> graph.task(node).id()).toList();
  }

  List<Long> threads() {
    Set<Integer> nodes = new LinkedHashSet<>(shown());
    nodes.addAll(bystanders());
    return nodes.stream().filter(graph::isTask).map(node -> graph.task(node).id()).toList();
  }

  /**
   * The longest wait that it holds up.
   *
   * @param unbroken whether every wait in its core must have lasted that long too
   */
  long lastedNanos(boolean unbroken) {
    if (stall != null) {
      return graph.task(victim).waitedNanos();
    }
    long longest = 0;
    long shortestInCore = Long.MAX_VALUE;
    for (int node : affected) {
      if (graph.isTask(node)) {
        TaskState task = graph.task(node);
        longest = Math.max(longest, task.waitedNanos());
        if (unbroken && core.contains(node)) {
          shortestInCore = Math.min(shortestInCore, task.waitedNanos());
        }
      }
    }
    return Math.min(longest, shortestInCore);
  }
}
