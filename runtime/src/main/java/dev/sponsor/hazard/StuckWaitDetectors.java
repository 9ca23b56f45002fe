package dev.sponsor.hazard;

import dev.sponsor.backport.Lists;
import dev.sponsor.hazard.Finding.Severity;
import dev.sponsor.model.JobRole;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.ResourceType.Phrase;
import dev.sponsor.model.ResourceType.Trait;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Observation;
import dev.sponsor.model.Snapshot.Observation.OccupiedPool;
import dev.sponsor.model.Snapshot.Observation.Stall;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The detectors of waits that do not end, from the most certain to the least. Each passes over what
 * an earlier one has explained, so that one stuck wait gets one finding.
 */
final class StuckWaitDetectors {
  private final SnapshotGraph graph;
  private final BitSet explained = new BitSet();
  private final Set<String> explainedNames = new HashSet<>();
  private final List<Hazard> hazards = new ArrayList<>();

  StuckWaitDetectors(SnapshotGraph graph, List<Observation> observations) {
    this.graph = graph;
    findKnots(Severity.ERROR);
    findKnots(Severity.WARNING);
    for (int task = 0; task < graph.taskCount(); task++) {
      findNestedMonitor(task);
    }
    for (int task = 0; task < graph.taskCount(); task++) {
      findStayedHolder(task);
    }
    List<Stall> stalls = new ArrayList<>();
    for (Observation observation : observations) {
      if (observation instanceof OccupiedPool seen) {
        findOccupied(graph.nodeOf(seen.pool()));
      } else if (observation instanceof Stall seen) {
        stalls.add(seen);
      }
    }
    // The job that is nearest to the cause gives the finding, and holds up the others.
    if (stalls.size() > 1) {
      // The first sort in a JVM reads a property, which the program may have yet to set.
      stalls.sort(
          Comparator.comparingInt(
              stall -> stall.role() == JobRole.MAIN ? Integer.MAX_VALUE : chainOf(stall).size()));
    }
    stalls.forEach(this::findStall);
  }

  List<Hazard> hazards() {
    return hazards;
  }

  /** Tells whether one of the hazards accounts for that task's wait. */
  boolean explains(int task) {
    return explained.get(task);
  }

  /** Tells whether the resource with that name takes part in one of the hazards. */
  boolean involves(String resource) {
    return explainedNames.contains(resource);
  }

  private void findKnots(Severity severity) {
    StuckAnalysis analysis = new StuckAnalysis(graph, severity == Severity.ERROR);
    for (List<Integer> knot : analysis.knots()) {
      if (knot.stream().anyMatch(explained::get)) {
        continue;
      }
      int lost = first(knot, node -> !graph.isTask(node) && graph.resource(node).loss() != null);
      Set<Integer> inKnot = new HashSet<>(knot);
      int decisive =
          leastNamed(knot.stream().filter(node -> graph.has(node, Trait.DECISIVE)).toList());
      // Leaving a read lock before the wait is no cure that a reader would think of.
      IntPredicate exclusive = node -> inKnot.contains(node) && !graph.has(node, Trait.SHARED);
      int nested = first(knot, node -> keptWhileWaiting(node, exclusive) >= 0);
      int pool = first(knot, node -> graph.has(node, Trait.RUNS_JOBS));
      if (lost >= 0) {
        String label = graph.resource(lost).type().words(Phrase.LOSS_HAZARD);
        add(HazardKind.labelled(label), severity, lost, knot, analysis::isStuck);
      } else if (decisive >= 0) {
        add(HazardKind.DEADLOCK, severity, decisive, knot, analysis::isStuck);
      } else if (nested >= 0) {
        int kept = keptWhileWaiting(nested, exclusive);
        add(HazardKind.NESTED_MONITOR, severity, kept, knot, analysis::isStuck);
      } else if (isMoreThanIdleness(knot)) {
        HazardKind kind = pool >= 0 ? HazardKind.POOL_STARVATION : HazardKind.DEADLOCK;
        add(kind, severity, pool >= 0 ? pool : leastNamed(knot), knot, analysis::isStuck);
      }
    }
  }

  private void findNestedMonitor(int task) {
    int kept = explained.get(task) ? -1 : keptWhileWaiting(task, node -> !explained.get(node));
    if (kept >= 0) {
      List<Integer> core = List.of(kept, task, graph.successors(task)[0]);
      // Other waiters for the same notification are merely idle.
      add(HazardKind.NESTED_MONITOR, Severity.WARNING, kept, core, this::passesBlameOn);
    }
  }

  private void findStayedHolder(int task) {
    TaskState holder = graph.task(task);
    if (!holder.stayed() || explained.get(task)) {
      return;
    }
    for (int resource : graph.predecessors(task)) {
      // To stay a producer until somebody wants its result is what staying is for.
      boolean intended = holder.effective() > Priorities.STAYED && !graph.has(resource, Trait.HELD);
      if (!intended
          && !explained.get(resource)
          && dependsOn(resource, task)
          && graph.upstream(List.of(resource), this::passesBlameOn).stream()
              .anyMatch(node -> graph.isTask(node) && !graph.task(node).stayed())) {
        List<Integer> core = List.of(resource, task);
        add(HazardKind.STAYED_HOLDER, Severity.WARNING, resource, core, this::passesBlameOn);
        return;
      }
    }
  }

  private void findOccupied(int pool) {
    if (!explained.get(pool)) {
      List<Integer> core = graph.downstream(List.of(pool), node -> graph.isTask(node));
      add(HazardKind.POOL_STARVATION, Severity.WARNING, pool, core, unused -> true);
    }
  }

  /** Where another hazard stands, {@code main} most likely waits for what that has stopped. */
  private void findStall(Stall stall) {
    List<Integer> chain = chainOf(stall);
    boolean excused = stall.role() == JobRole.MAIN && !hazards.isEmpty();
    if (!excused && chain.stream().noneMatch(explained::get)) {
      int last = first(Lists.reversed(chain), node -> !graph.isTask(node));
      HazardKind kind = stall.hopeless() ? HazardKind.NO_PRODUCER : HazardKind.STALL;
      add(kind, Severity.WARNING, last, chain, unused -> true, stall);
    }
  }

  private List<Integer> chainOf(Stall stall) {
    return graph.downstream(List.of(stall.waiter()), unused -> true);
  }

  /** Tells whether the resource's waiters get nowhere until that stayed task runs. */
  private boolean dependsOn(int resource, int task) {
    if (graph.resource(resource).need() != Snapshot.Need.ANY) {
      return graph.link(resource, task).certain();
    }
    for (int other : graph.successors(resource)) {
      if (!graph.isTask(other) || !graph.task(other).stayed()) {
        return false;
      }
    }
    return !graph.has(resource, Trait.MAY_BE_IDLE);
  }

  /**
   * Records a hazard, unless no task waits because of it.
   *
   * @param focus the resource that it is about
   * @param core the nodes that are its cause
   * @param affected whether a node that leads to the focus is held up by it
   */
  private void add(
      HazardKind kind, Severity severity, int focus, List<Integer> core, IntPredicate affected) {
    add(kind, severity, focus, core, affected, null);
  }

  private void add(
      HazardKind kind,
      Severity severity,
      int focus,
      List<Integer> core,
      IntPredicate affected,
      @Nullable Stall stall) {
    List<Integer> reached =
        graph.upstream(List.of(focus), node -> affected.test(node) && !explained.get(node));
    StuckSubgraph subgraph = StuckSubgraph.of(graph, kind, focus, core, reached, stall);
    if (subgraph == null) {
      return;
    }
    for (int node : reached) {
      explained.set(node);
      if (!graph.isTask(node)) {
        explainedNames.add(graph.resource(node).name());
      }
    }
    core.stream().filter(graph::isTask).forEach(explained::set);
    hazards.add(
        new Hazard(
            kind,
            severity,
            graph.resource(focus).name(),
            subgraph.threads(),
            subgraph.lastedNanos(severity == Severity.ERROR),
            () -> FindingFormatter.of(subgraph),
            subgraph::heldUp));
  }

  /** The lock that a task keeps from another while its wait gives up a different one, or -1. */
  private int keptWhileWaiting(int node, IntPredicate eligible) {
    int[] awaited = graph.isTask(node) ? graph.successors(node) : new int[0];
    if (awaited.length == 0 || !graph.has(awaited[0], Trait.GIVES_UP_ONE_LOCK)) {
      return -1;
    }
    for (int held : graph.predecessors(node)) {
      if (graph.has(held, Trait.GUARDS_CODE)
          && eligible.test(held)
          && isWantedByOtherCode(held, node)) {
        return held;
      }
    }
    return -1;
  }

  /** Threads that queue to do what the holder is doing, such as idle consumers, lose nothing. */
  private boolean isWantedByOtherCode(int held, int holder) {
    for (int waiter : graph.predecessors(held)) {
      if (graph.isTask(waiter)
          && !ProgramFrames.follows(graph.task(waiter).stack(), graph.task(holder).stack())) {
        return true;
      }
    }
    return false;
  }

  /**
   * Threads that have only ever signalled each other look like a cycle whenever they are idle. So a
   * cycle through a signal counts only if a lock keeps the signaller out.
   */
  private boolean isMoreThanIdleness(List<Integer> knot) {
    if (knot.stream().noneMatch(node -> graph.has(node, Trait.MAY_BE_IDLE) && !leadsToPool(node))) {
      return true;
    }
    for (int node : knot) {
      for (int holder : graph.has(node, Trait.GUARDS_CODE) ? graph.successors(node) : new int[0]) {
        // Readers need not queue for each other, so those that do have met a writer.
        if (graph.isTask(holder)
            && (graph.has(node, Trait.SHARED) || isWantedByOtherCode(node, holder))) {
          return true;
        }
      }
    }
    return false;
  }

  private boolean leadsToPool(int node) {
    return Arrays.stream(graph.successors(node)).anyMatch(next -> graph.has(next, Trait.RUNS_JOBS));
  }

  private boolean passesBlameOn(int node) {
    return graph.isTask(node) || graph.resource(node).need() == Snapshot.Need.ALL;
  }

  /** The same resource of a cycle, wherever a snapshot happens to enter it. */
  private int leastNamed(List<Integer> knot) {
    return knot.stream()
        .filter(node -> !graph.isTask(node))
        .min(Comparator.comparing(node -> graph.resource(node).name()))
        .orElse(-1);
  }

  private static int first(List<Integer> nodes, IntPredicate test) {
    return nodes.stream().filter(test::test).findFirst().orElse(-1);
  }
}
