package dev.sponsor.agent.diagnose;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import dev.sponsor.hazard.Hazards;
import dev.sponsor.hazard.ProgramFrames;
import dev.sponsor.hazard.WaitGraph;
import dev.sponsor.hazard.WaitGraph.Edge;
import dev.sponsor.hazard.WaitGraph.Node;
import dev.sponsor.model.ResourceType.Phrase;
import dev.sponsor.model.ResourceType.Trait;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A wait-for graph as lines of text: each resource, who can end the wait, and who waits. */
public final class WaitGraphText {
  // A JVM may have a million waiters, and the reader has a terminal.
  private static final int MOST_RESOURCES = 60;
  private static final int MOST_LINES = 5;
  private static final int MOST_NAMES = 4;

  private final Snapshot snapshot;
  private final WaitGraph graph;
  private final Map<Integer, List<Edge>> edges;
  private final Map<Integer, List<TaskState>> waiters;

  private WaitGraphText(Snapshot snapshot) {
    this.snapshot = snapshot;
    this.graph = Hazards.graph(snapshot);
    this.edges = graph.edges().stream().collect(groupingBy(Edge::from));
    this.waiters = snapshot.tasks().stream().collect(groupingBy(TaskState::awaited));
  }

  /** The lines for all the waits in the snapshot. */
  public static List<String> of(Snapshot snapshot) {
    return new WaitGraphText(snapshot).lines();
  }

  private List<String> lines() {
    List<Integer> shown =
        IntStream.range(0, snapshot.resources().size()).filter(this::isOfInterest).boxed().toList();
    int count = shown.size();
    if (count == 0) {
      return List.of("Wait-for graph: no thread waits for another.");
    }
    List<String> lines = new ArrayList<>(List.of("Wait-for graph:"));
    // What has no known holder or producer is mostly idleness, so it comes last.
    shown.stream()
        .sorted(Comparator.comparing(resource -> edgesOf(resource).isEmpty()))
        .limit(MOST_RESOURCES)
        .forEach(resource -> describe(resource, lines));
    if (count > MOST_RESOURCES) {
      lines.add("  and " + (count - MOST_RESOURCES) + " more resources");
    }
    return lines;
  }

  /** The model may list a resource whose waiters are known to wait for something else. */
  private boolean isOfInterest(int resource) {
    return waiters.containsKey(resource) || !edgesOf(resource).isEmpty();
  }

  /** The names of the first few. */
  public static String namesOf(List<TaskState> tasks) {
    return names(tasks, WaitGraphText::name);
  }

  private void describe(int index, List<String> lines) {
    ResourceState resource = snapshot.resources().get(index);
    String prefix = resource.type().words(Phrase.HEADING);
    List<String> facts =
        new ArrayList<>(
            List.of(prefix + graph.nodes().get(snapshot.tasks().size() + index).name()));
    edgesOf(index).stream()
        .filter(edge -> !isOwnEnd(resource, edge))
        .collect(groupingBy(WaitGraphText::verb, LinkedHashMap::new, toList()))
        .forEach((verb, group) -> facts.add(verb + " " + names(group, this::target)));
    lines.add("  " + String.join(", ", facts));

    List<TaskState> listed = waiters.getOrDefault(index, List.of());
    Map<String, List<TaskState>> byLine =
        listed.stream().collect(groupingBy(WaitGraphText::where, LinkedHashMap::new, toList()));
    int shown = 0;
    for (Map.Entry<String, List<TaskState>> line :
        byLine.entrySet().stream().limit(MOST_LINES).toList()) {
      lines.add("    awaited by " + namesOf(line.getValue()) + line.getKey());
      shown += line.getValue().size();
    }
    if (resource.waiters() > shown) {
      lines.add("    and by " + (resource.waiters() - shown) + " more");
    }
  }

  /** The graph has the snapshot's tasks first, and then its resources. */
  private List<Edge> edgesOf(int resource) {
    return edges.getOrDefault(snapshot.tasks().size() + resource, List.of());
  }

  /** That a thread's end depends on that thread goes without saying. */
  private boolean isOwnEnd(ResourceState resource, Edge edge) {
    return resource.type().has(Trait.OBVIOUS_LINKS)
        && edge.to() < snapshot.tasks().size()
        && resource.name().endsWith(" #" + snapshot.tasks().get(edge.to()).id());
  }

  private String target(Edge edge) {
    Node node = graph.nodes().get(edge.to());
    if (edge.to() < snapshot.tasks().size()) {
      return name(snapshot.tasks().get(edge.to()));
    }
    boolean lost = node.type() == WaitGraph.NodeType.TASK;
    return lost ? '"' + node.name() + "\" (" + node.note() + ")" : node.name();
  }

  private static String verb(Edge edge) {
    return edge.certain() ? edge.label() : "perhaps " + edge.label();
  }

  private static String name(TaskState task) {
    return task.name().isEmpty() ? "thread #" + task.id() : '"' + task.name() + '"';
  }

  private static String where(TaskState task) {
    String line = ProgramFrames.line(task.stack());
    return (task.timed() ? ", with a time-out" : "")
        + (line == null ? "" : (task.timed() ? ", at " : " at ") + line);
  }

  private static <T> String names(List<T> all, Function<T, String> name) {
    String first = all.stream().limit(MOST_NAMES).map(name).collect(joining(", "));
    return all.size() > MOST_NAMES ? first + " and " + (all.size() - MOST_NAMES) + " more" : first;
  }
}
