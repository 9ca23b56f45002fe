package dev.sponsor.hazard;

import static dev.sponsor.hazard.FindingText.duration;
import static dev.sponsor.hazard.FindingText.quoted;

import dev.sponsor.hazard.Finding.Severity;
import dev.sponsor.hazard.WaitGraph.Edge;
import dev.sponsor.hazard.WaitGraph.Node;
import dev.sponsor.hazard.WaitGraph.NodeType;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.Snapshot.Observation;
import dev.sponsor.model.Snapshot.Observation.Forgotten;
import dev.sponsor.model.Snapshot.Observation.KeptOff;
import dev.sponsor.model.Snapshot.Observation.Nesting;
import dev.sponsor.model.Snapshot.Observation.Reversal;
import dev.sponsor.model.Snapshot.Observation.Spin;
import dev.sponsor.model.Snapshot.Observation.WorkerWait;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The detectors of hazards that hold up no wait for good: inversions, busy waits, full pools,
 * forgotten threads and orders of locking.
 */
final class ObservationDetectors {
  private static final int MOST_SHOWN = 12;

  private ObservationDetectors() {}

  /** The hazard in an observation, unless a stuck wait already accounts for it. */
  static @Nullable Hazard hazard(
      SnapshotGraph graph, Observation observation, StuckWaitDetectors stuck) {
    // Linking a pattern switch sorts an array, after which the program cannot choose how that is
    // done.
    if (observation instanceof KeptOff seen) {
      return stuck.explains(seen.waiter()) ? null : inversion(graph, seen);
    } else if (observation instanceof Spin seen) {
      return busyWait(graph, seen);
    } else if (observation instanceof WorkerWait seen) {
      return new Hazard(
          HazardKind.FULL_POOL, Severity.WARNING, seen.workers(), List.of(), 0, () -> tell(seen));
    } else if (observation instanceof Forgotten seen) {
      return forgotten(graph, seen);
    } else if (observation instanceof Reversal seen) {
      return stuck.involves(seen.later().outer()) && stuck.involves(seen.later().inner())
          ? null
          : lockOrder(seen);
    }
    return null;
  }

  /** Tells whether it is an inversion whose waiter only waits for the victim of a worse one. */
  static boolean isBehindAnother(
      SnapshotGraph graph, Observation observation, List<Observation> all) {
    if (!(observation instanceof KeptOff seen)) {
      return false;
    }
    List<Integer> ahead = graph.downstream(List.of(seen.waiter()), unused -> true);
    for (Observation each : all) {
      if (each instanceof KeptOff other
          && other.holder() == seen.holder()
          // Short inversions, one after another, are never reported themselves.
          && 2 * other.nanos() >= seen.nanos()
          && graph.task(other.waiter()).effective() >= graph.task(seen.waiter()).effective()
          && ahead.contains(other.waiter())
          && !graph.downstream(List.of(other.waiter()), unused -> true).contains(seen.waiter())) {
        return true;
      }
    }
    return false;
  }

  private static @Nullable Hazard inversion(SnapshotGraph graph, KeptOff seen) {
    if (graph.successors(seen.waiter()).length == 0) {
      return null;
    }
    TaskState waiter = graph.task(seen.waiter());
    return new Hazard(
        HazardKind.INVERSION,
        Severity.WARNING,
        waiter.id() + " " + graph.resource(graph.successors(seen.waiter())[0]).name(),
        List.of(waiter.id(), graph.task(seen.holder()).id()),
        seen.nanos(),
        () -> tell(graph, seen));
  }

  private static Hazard busyWait(SnapshotGraph graph, Spin seen) {
    long spinner = graph.task(seen.spinner()).id();
    return new Hazard(
        HazardKind.BUSY_WAIT,
        Severity.WARNING,
        spinner + " " + seen.line(),
        List.of(graph.task(seen.starved()).id()),
        seen.nanos(),
        () -> tell(graph, seen));
  }

  private static Hazard forgotten(SnapshotGraph graph, Forgotten seen) {
    List<TaskState> tasks = seen.tasks().stream().limit(MOST_SHOWN).map(graph::task).toList();
    return new Hazard(
        HazardKind.FORGOTTEN_THREADS,
        Severity.WARNING,
        String.valueOf(tasks.get(0).id()),
        tasks.stream().map(TaskState::id).toList(),
        seen.nanos(),
        () -> tell(tasks, seen));
  }

  private static Hazard lockOrder(Reversal seen) {
    String subject = seen.later().outer() + " " + seen.later().inner();
    return new Hazard(
        HazardKind.LOCK_ORDER, Severity.WARNING, subject, List.of(), 0, () -> tell(seen));
  }

  private static FindingText tell(SnapshotGraph graph, KeptOff seen) {
    TaskState waiter = graph.task(seen.waiter());
    TaskState holder = graph.task(seen.holder());
    Set<Integer> toHolder = new HashSet<>(graph.upstream(List.of(seen.holder()), node -> true));
    List<Integer> path = graph.downstream(List.of(seen.waiter()), toHolder::contains);
    List<Integer> shown = new ArrayList<>(path.subList(0, Math.min(path.size(), MOST_SHOWN)));
    shown.removeIf(node -> node == seen.holder());
    List<Integer> drawn = new ArrayList<>(shown);
    drawn.add(seen.holder());
    FindingText text =
        new FindingText(
            ranked(waiter, waiter.effective())
                + " waited on "
                + ranked(holder, holder.base())
                + ", which was kept off the CPU for "
                + duration(seen.nanos()),
            "Run with mode=inherit, or give the holder the waiter's priority while it is needed.",
            WaitGraphBuilder.of(graph, drawn));
    FindingFormatter.tellSteps(text, graph, shown, drawn);
    tellStop(text, holder);
    return text;
  }

  private static FindingText tell(SnapshotGraph graph, Spin seen) {
    TaskState spinner = graph.task(seen.spinner());
    TaskState starved = graph.task(seen.starved());
    WaitGraph picture =
        new WaitGraph(
            List.of(
                WaitGraphBuilder.task(starved),
                new Node(NodeType.RESOURCE, "the CPU", ""),
                WaitGraphBuilder.task(spinner)),
            List.of(new Edge(0, 1, "waits for", true), new Edge(1, 2, "held by", true)));
    FindingText text =
        new FindingText(
            ranked(spinner, spinner.effective())
                + " has spun for "
                + duration(seen.nanos())
                + " while "
                + ranked(starved, starved.effective())
                + " starves",
            "Block on a lock, latch or future instead, so that the waiter sponsors what it needs.",
            picture);
    text.say(quoted(spinner) + " spins", " at ", seen.line());
    tellStop(text, starved);
    return text;
  }

  private static FindingText tell(List<TaskState> tasks, Forgotten seen) {
    List<Node> nodes = new ArrayList<>(List.of(new Node(NodeType.RESOURCE, "the JVM's exit", "")));
    List<Edge> edges = new ArrayList<>();
    for (TaskState task : tasks) {
      edges.add(new Edge(0, nodes.size(), "waiting for", true));
      nodes.add(WaitGraphBuilder.task(task));
    }
    int others = seen.tasks().size() - 1;
    FindingText text =
        new FindingText(
            "main has ended, and the JVM is kept alive by "
                + quoted(tasks.get(0))
                + (others == 0
                    ? ", which is idle"
                    : " and " + FindingText.count(others, "other") + ", which are idle"),
            seen.pooled()
                ? "Shut the pool down when its work is done, or give it daemon threads."
                : "Close or stop what started the thread, or make it a daemon.",
            new WaitGraph(nodes, edges));
    text.sayIfKnown(seen.pooled() ? "the pool was made" : "it was started", seen.origin());
    if (ApplicationCode.firstOutsideJdk(tasks.get(0).stack()) != ApplicationCode.NONE) {
      text.sayWhere(quoted(tasks.get(0)) + " waits for work", tasks.get(0));
    }
    return text;
  }

  private static FindingText tell(WorkerWait seen) {
    String workers = "a worker of " + quoted(seen.workers());
    FindingText text =
        new FindingText(
            "an urgent request waited for " + workers + ", because all were busy",
            seen.missingRules().isEmpty()
                ? "Only a request that arrives whole over HTTP/1.1 can pass the others. Add"
                    + " workers."
                : "Add "
                    + String.join(" and ", seen.missingRules())
                    + " to let it pass the others.",
            new WaitGraph(
                List.of(
                    new Node(NodeType.TASK, seen.path(), "priority " + seen.priority()),
                    new Node(NodeType.RESOURCE, workers, "")),
                List.of(new Edge(0, 1, "waits for", true))));
    text.say(
        quoted(seen.path())
            + " (priority "
            + seen.priority()
            + ") waited "
            + duration(seen.nanos()));
    return text;
  }

  private static FindingText tell(Reversal seen) {
    Nesting earlier = seen.earlier();
    Nesting later = seen.later();
    WaitGraph picture =
        new WaitGraph(
            List.of(
                new Node(NodeType.TASK, earlier.thread(), "first order"),
                new Node(NodeType.RESOURCE, earlier.inner(), ""),
                new Node(NodeType.TASK, later.thread(), "opposite order"),
                new Node(NodeType.RESOURCE, later.inner(), "")),
            List.of(
                new Edge(0, 1, "could wait for", false),
                new Edge(1, 2, "held by", false),
                new Edge(2, 3, "could wait for", false),
                new Edge(3, 0, "held by", false)));
    FindingText text =
        new FindingText(
            earlier.outer() + " and " + earlier.inner() + " were taken in both orders",
            "Take these in the same order everywhere, or take the second with tryLock.",
            picture);
    for (Nesting nesting : List.of(earlier, later)) {
      text.say(quoted(nesting.thread()) + " took " + nesting.outer(), " at ", nesting.outerLine());
      text.say("  and then " + nesting.inner(), " at ", nesting.innerLine());
    }
    return text;
  }

  // Where a thread was stopped is chance, so that line must not make a repeat look new.
  private static void tellStop(FindingText text, TaskState task) {
    String line = ProgramFrames.line(task.stack());
    if (line != null) {
      text.say(quoted(task) + " is ready to run at " + line);
    }
  }

  private static String ranked(TaskState task, int priority) {
    return quoted(task) + " (priority " + priority + ")";
  }
}
