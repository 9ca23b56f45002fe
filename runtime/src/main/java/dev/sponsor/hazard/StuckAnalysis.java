package dev.sponsor.hazard;

import dev.sponsor.backport.Lists;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * Works out which waits cannot end, and where the blame stops.
 *
 * <p>Progress spreads backwards from whatever is not waiting, through each resource whose need it
 * meets. What it never reaches is <i>stuck</i>. A <i>knot</i> is a set of stuck nodes that all lead
 * to each other and to no other stuck node: a cycle, or one resource whose holder or producer is
 * gone. Every stuck wait leads to a knot, so a finding for each knot explains them all.
 *
 * <p>Nothing here recurses, since a chain of waits can be as long as there are threads.
 */
final class StuckAnalysis {
  private final SnapshotGraph graph;
  private final boolean certainOnly;
  private final BitSet stuck = new BitSet();

  /** With {@code certainOnly}, every guess and every time-out is taken to lead to progress. */
  StuckAnalysis(SnapshotGraph graph, boolean certainOnly) {
    this.graph = graph;
    this.certainOnly = certainOnly;
    stuck.set(0, graph.size());
    int[] missing = new int[graph.size()];
    ArrayDeque<Integer> freed = new ArrayDeque<>();
    for (int node = 0; node < graph.size(); node++) {
      missing[node] = graph.isTask(node) ? needOfTask(node) : needOf(graph.resource(node));
      if (missing[node] == 0) {
        stuck.clear(node);
        freed.add(node);
      }
    }
    while (!freed.isEmpty()) {
      int node = freed.remove();
      for (int before : graph.predecessors(node)) {
        if (stuck.get(before) && counts(before, node) && --missing[before] == 0) {
          stuck.clear(before);
          freed.add(before);
        }
      }
    }
  }

  boolean isStuck(int node) {
    return stuck.get(node);
  }

  /** Finds the knots, as the strongly connected components that lead to no other. */
  List<List<Integer>> knots() {
    List<List<Integer>> knots = new ArrayList<>();
    int[] component = new int[graph.size()];
    // Kosaraju: taken in this order, the nodes that each one still reaches are its component.
    for (int start : Lists.reversed(finishingOrderBackwards())) {
      if (component[start] != 0) {
        continue;
      }
      List<Integer> nodes = new ArrayList<>(List.of(start));
      component[start] = start + 1;
      boolean leadsOn = false;
      for (int i = 0; i < nodes.size(); i++) {
        for (int next : graph.successors(nodes.get(i))) {
          if (!blames(nodes.get(i), next)) {
            continue;
          }
          if (component[next] == 0) {
            component[next] = start + 1;
            nodes.add(next);
          }
          leadsOn |= component[next] != start + 1;
        }
      }
      if (!leadsOn) {
        knots.add(nodes);
      }
    }
    return knots;
  }

  private List<Integer> finishingOrderBackwards() {
    List<Integer> finished = new ArrayList<>();
    BitSet seen = new BitSet();
    int[] tried = new int[graph.size()];
    ArrayDeque<Integer> path = new ArrayDeque<>();
    for (int root = stuck.nextSetBit(0); root >= 0; root = stuck.nextSetBit(root + 1)) {
      if (!seen.get(root)) {
        seen.set(root);
        path.push(root);
      }
      while (!path.isEmpty()) {
        int node = path.element();
        int[] predecessors = graph.predecessors(node);
        if (tried[node] == predecessors.length) {
          finished.add(path.pop());
          continue;
        }
        int before = predecessors[tried[node]++];
        if (!seen.get(before) && blames(before, node)) {
          seen.set(before);
          path.push(before);
        }
      }
    }
    return finished;
  }

  private boolean blames(int node, int successor) {
    return stuck.get(node)
        && stuck.get(successor)
        && counts(node, successor)
        && (graph.isTask(node) || !isLost(graph.resource(node)));
  }

  private boolean counts(int node, int successor) {
    return !certainOnly || graph.isTask(node) || graph.link(node, successor).certain();
  }

  /** Tells whether the loss alone keeps the resource stuck, whatever its links do. */
  private boolean isLost(ResourceState resource) {
    Loss loss = resource.loss();
    return loss != null && resource.need() == Need.ALL && (loss.certain() || !certainOnly);
  }

  private int needOfTask(int node) {
    return certainOnly && graph.task(node).timed() ? 0 : graph.successors(node).length;
  }

  /** How many of its links must make progress before the resource does. */
  private int needOf(ResourceState resource) {
    if (resource.need() == Need.UNKNOWN || (certainOnly && resource.timed())) {
      return 0;
    }
    int counted = 0;
    for (ResourceLink link : resource.links()) {
      counted += link.certain() || !certainOnly ? 1 : 0;
    }
    if (resource.need() == Need.ALL) {
      return isLost(resource) ? Integer.MAX_VALUE : counted;
    }
    Loss loss = resource.loss();
    boolean doubted =
        counted < resource.links().size() || (certainOnly && loss != null && !loss.certain());
    return doubted || (counted == 0 && loss == null) ? 0 : 1;
  }
}
