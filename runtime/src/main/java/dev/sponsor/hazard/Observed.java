package dev.sponsor.hazard;

import static dev.sponsor.hazard.Story.duration;
import static dev.sponsor.hazard.Story.quoted;

import dev.sponsor.hazard.Finding.Kind;
import dev.sponsor.hazard.Finding.Severity;
import dev.sponsor.hazard.WaitGraph.Edge;
import dev.sponsor.hazard.WaitGraph.Node;
import dev.sponsor.hazard.WaitGraph.NodeType;
import dev.sponsor.model.Observation;
import dev.sponsor.model.Observation.KeptOff;
import dev.sponsor.model.Observation.Nesting;
import dev.sponsor.model.Observation.Reversal;
import dev.sponsor.model.Observation.Spin;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The detectors of hazards that hang nothing: inversions, busy waits and orders of locking. */
final class Observed {
  private static final int MOST_SHOWN = 12;

  private Observed() {}

  /** The hazard in an observation, unless a stuck wait already accounts for it. */
  static @Nullable Hazard hazard(Graph graph, Observation observation, StuckWaits stuck) {
    // Linking a pattern switch sorts an array, after which the program cannot choose how that is
    // done.
    if (observation instanceof KeptOff seen) {
      return stuck.explains(seen.waiter()) ? null : inversion(graph, seen);
    } else if (observation instanceof Spin seen) {
      return busyWait(graph, seen);
    }
    Reversal seen = (Reversal) observation;
    return stuck.involves(seen.later().outer()) && stuck.involves(seen.later().inner())
        ? null
        : lockOrder(seen);
  }

  /** Tells whether it is an inversion whose waiter only waits for the victim of a worse one. */
  static boolean isBehindAnother(Graph graph, Observation observation, List<Observation> all) {
    if (!(observation instanceof KeptOff seen)) {
      return false;
    }
    List<Integer> ahead = graph.downstream(List.of(seen.waiter()), _ -> true);
    for (Observation each : all) {
      if (each instanceof KeptOff other
          && other.holder() == seen.holder()
          // Short inversions, one after another, are never reported themselves.
          && 2 * other.nanos() >= seen.nanos()
          && graph.task(other.waiter()).effective() >= graph.task(seen.waiter()).effective()
          && ahead.contains(other.waiter())
          && !graph.downstream(List.of(other.waiter()), _ -> true).contains(seen.waiter())) {
        return true;
      }
    }
    return false;
  }

  private static @Nullable Hazard inversion(Graph graph, KeptOff seen) {
    if (graph.successors(seen.waiter()).length == 0) {
      return null;
    }
    TaskState waiter = graph.task(seen.waiter());
    return new Hazard(
        Kind.INVERSION,
        Severity.WARNING,
        waiter.id() + " " + graph.resource(graph.successors(seen.waiter())[0]).name(),
        List.of(waiter.id(), graph.task(seen.holder()).id()),
        seen.nanos(),
        () -> tell(graph, seen));
  }

  private static Hazard busyWait(Graph graph, Spin seen) {
    long spinner = graph.task(seen.spinner()).id();
    return new Hazard(
        Kind.BUSY_WAIT,
        Severity.WARNING,
        spinner + " " + seen.line(),
        List.of(graph.task(seen.starved()).id()),
        seen.nanos(),
        () -> tell(graph, seen));
  }

  private static Hazard lockOrder(Reversal seen) {
    String subject = seen.later().outer() + " " + seen.later().inner();
    return new Hazard(Kind.LOCK_ORDER, Severity.WARNING, subject, List.of(), 0, () -> tell(seen));
  }

  private static Story tell(Graph graph, KeptOff seen) {
    TaskState waiter = graph.task(seen.waiter());
    TaskState holder = graph.task(seen.holder());
    Set<Integer> toHolder = new HashSet<>(graph.upstream(List.of(seen.holder()), node -> true));
    List<Integer> path = graph.downstream(List.of(seen.waiter()), toHolder::contains);
    List<Integer> shown = new ArrayList<>(path.subList(0, Math.min(path.size(), MOST_SHOWN)));
    shown.removeIf(node -> node == seen.holder());
    List<Integer> drawn = new ArrayList<>(shown);
    drawn.add(seen.holder());
    Story story =
        new Story(
            ranked(waiter, waiter.effective())
                + " waited on "
                + ranked(holder, holder.base())
                + ", which was kept off the CPU for "
                + duration(seen.nanos()),
            "Run with mode=inherit, or give the holder the waiter's priority while it is needed.",
            Drawing.of(graph, drawn));
    Narration.tellSteps(story, graph, shown, drawn);
    tellStop(story, holder);
    return story;
  }

  private static Story tell(Graph graph, Spin seen) {
    TaskState spinner = graph.task(seen.spinner());
    TaskState starved = graph.task(seen.starved());
    WaitGraph drawing =
        new WaitGraph(
            List.of(
                Drawing.task(starved),
                new Node(NodeType.RESOURCE, "the CPU", ""),
                Drawing.task(spinner)),
            List.of(new Edge(0, 1, "waits for", true), new Edge(1, 2, "held by", true)));
    Story story =
        new Story(
            ranked(spinner, spinner.effective())
                + " has spun for "
                + duration(seen.nanos())
                + " while "
                + ranked(starved, starved.effective())
                + " starves",
            "Block on a lock, latch or future instead, so that the waiter sponsors what it needs.",
            drawing);
    story.say(quoted(spinner) + " spins", " at ", seen.line());
    tellStop(story, starved);
    return story;
  }

  private static Story tell(Reversal seen) {
    Nesting earlier = seen.earlier();
    Nesting later = seen.later();
    WaitGraph drawing =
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
    Story story =
        new Story(
            earlier.outer() + " and " + earlier.inner() + " were taken in both orders",
            "Take these in the same order everywhere, or take the second with tryLock.",
            drawing);
    for (Nesting nesting : List.of(earlier, later)) {
      story.say(quoted(nesting.thread()) + " took " + nesting.outer(), " at ", nesting.outerLine());
      story.say("  and then " + nesting.inner(), " at ", nesting.innerLine());
    }
    return story;
  }

  // Where a thread was stopped is chance, so that line must not make a repeat look new.
  private static void tellStop(Story story, TaskState task) {
    String line = Frames.line(task.stack());
    if (line != null) {
      story.say(quoted(task) + " is ready to run at " + line);
    }
  }

  private static String ranked(TaskState task, int priority) {
    return quoted(task) + " (priority " + priority + ")";
  }
}
