package dev.sponsor.hazard;

import java.util.List;
import java.util.Objects;

/**
 * Who waits for whom. Edges point the way that sponsorship flows: from a task to the resource that
 * it waits for, and from a resource to its holder or producer.
 *
 * @param nodes the tasks and resources, the one that the reader should start from first
 * @param edges the links between them
 */
public record WaitGraph(List<Node> nodes, List<Edge> edges) {

  /** Copies the lists, and checks that every edge joins two of the nodes. */
  public WaitGraph {
    nodes = List.copyOf(nodes);
    edges = List.copyOf(edges);
    for (Edge edge : edges) {
      Objects.checkIndex(edge.from(), nodes.size());
      Objects.checkIndex(edge.to(), nodes.size());
    }
  }

  /** What a node stands for. */
  public enum NodeType {
    TASK,
    RESOURCE
  }

  /**
   * A task or a resource.
   *
   * @param type which of the two it is
   * @param name a thread's name, or a resource's such as {@code ReentrantLock@1b6d3586}
   * @param note a few more words, such as {@code priority 9} or {@code ended}; may be empty
   */
  public record Node(NodeType type, String name, String note) {}

  /**
   * One link.
   *
   * @param from an index into the nodes
   * @param to an index into the nodes
   * @param label two or three words, such as {@code waits for} or {@code held by}
   * @param certain false if the link is guessed from what the task did before
   */
  public record Edge(int from, int to, String label, boolean certain) {}
}
