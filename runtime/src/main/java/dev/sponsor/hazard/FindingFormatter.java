package dev.sponsor.hazard;

import static dev.sponsor.hazard.FindingText.count;
import static dev.sponsor.hazard.FindingText.quoted;
import static java.util.Objects.requireNonNull;

import dev.sponsor.backport.Lists;
import dev.sponsor.model.JobRole;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.ResourceType.Phrase;
import dev.sponsor.model.ResourceType.Trait;
import dev.sponsor.model.Snapshot.Deed;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Observation.Stall;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Puts a stuck wait into words: who waits where, the cause, and the way out. */
final class FindingFormatter {
  private static final int MOST_NAMED = 3;

  private final StuckSubgraph subgraph;
  private final SnapshotGraph graph;
  private final ResourceState focus;
  private final String focusName;
  private final String victim;
  private final List<Integer> shown;

  private FindingFormatter(StuckSubgraph subgraph) {
    this.subgraph = subgraph;
    graph = subgraph.graph();
    focus = graph.resource(subgraph.focus());
    focusName = graph.nameOf(subgraph.focus());
    victim = quoted(graph.task(subgraph.victim()));
    shown = subgraph.shown();
  }

  static FindingText of(StuckSubgraph subgraph) {
    return new FindingFormatter(subgraph).tell();
  }

  /** Adds what each of those tasks waits for, and how each resource depends on known nodes. */
  static void tellSteps(
      FindingText text, SnapshotGraph graph, List<Integer> nodes, List<Integer> known) {
    for (int node : nodes) {
      if (graph.isTask(node)) {
        tellTask(text, graph, node);
        continue;
      }
      for (int next : graph.successors(node)) {
        if (known.contains(next) && !graph.has(node, Trait.OBVIOUS_LINKS)) {
          tellLink(text, graph, node, next);
        }
      }
    }
  }

  private static void tellTask(FindingText text, SnapshotGraph graph, int node) {
    TaskState task = graph.task(node);
    if (graph.successors(node).length == 0) {
      if (!task.stack().isEmpty()) {
        text.sayWhere(quoted(task) + " is", task);
      }
      return;
    }
    ResourceState awaited = graph.resource(graph.successors(node)[0]);
    boolean direct = ProgramFrames.libraryCall(task.stack()) == null;
    String call =
        direct && awaited.type().has(Trait.KNOWN_BY_CALL) ? ProgramFrames.call(task.stack()) : null;
    String what =
        call != null
            ? "waits in " + call
            : awaited.type().words(Phrase.WAIT) + " " + graph.nameOf(graph.successors(node)[0]);
    text.sayWhere(quoted(task) + " " + what + (task.timed() ? ", with a time-out," : ""), task);
  }

  private static void tellLink(FindingText text, SnapshotGraph graph, int node, int next) {
    ResourceState resource = graph.resource(node);
    ResourceLink link = graph.link(node, next);
    String other = graph.isTask(next) ? quoted(graph.task(next)) : graph.nameOf(next);
    String verb = link.certain() ? "is" : resource.type().words(Phrase.GUESS);
    text.say(
        String.join(
            " ", graph.nameOf(node), verb, WaitGraphBuilder.label(graph, node, next), other),
        resource.type().words(Phrase.BEFORE_LINE),
        link.line());
  }

  private FindingText tell() {
    List<Integer> drawn = new ArrayList<>(shown);
    drawn.addAll(subgraph.bystanders());
    FindingText text = new FindingText(headline(), advice(), WaitGraphBuilder.of(graph, drawn));
    tellSteps(text, graph, shown, shown);
    int hidden = subgraph.path().size() - shown.size();
    if (hidden > 0) {
      text.say("and so on, through " + hidden + " more threads and resources");
    }
    writerAhead()
        .ifPresent(
            writer ->
                text.sayWhere(
                    "readers queue behind " + quoted(writer) + ", which waits to write", writer));
    Loss loss = focus.loss();
    if (loss != null) {
      tellLoss(text, loss);
    }
    Stall stall = subgraph.stall();
    if (stall != null) {
      tellHistory(text, stall);
    }
    long others = subgraph.bystanderCount();
    if (others > 0 && !subgraph.bystanders().isEmpty()) {
      text.say("also held up: " + names(subgraph.bystanders(), others));
    }
    return text;
  }

  /** The writer that keeps a reader out of a shared lock on the path, if there is one. */
  private Optional<TaskState> writerAhead() {
    for (int node : shown) {
      List<TaskState> waiters =
          Arrays.stream(graph.predecessors(node))
              .filter(graph::isTask)
              .mapToObj(graph::task)
              .toList();
      if (graph.has(node, Trait.SHARED)
          && waiters.stream().anyMatch(task -> ProgramFrames.isIn(task.stack(), "$ReadLock"))) {
        return waiters.stream()
            .filter(task -> ProgramFrames.isIn(task.stack(), "$WriteLock"))
            .findFirst();
      }
    }
    return Optional.empty();
  }

  private void tellHistory(FindingText text, Stall stall) {
    Deed creation = stall.creation();
    Deed signal = stall.signal();
    if (creation != null) {
      text.say(focusName + " was created by " + quoted(creation.who()), " at ", creation.line());
    }
    if (signal != null) {
      String who = quoted(signal.who()) + (signal.ended() ? ", which has ended" : "");
      text.say("it was last signalled by " + who, signal.ended() ? ", at " : " at ", signal.line());
    } else if (creation != null) {
      text.say("nobody has signalled it");
    }
  }

  private void tellLoss(FindingText text, Loss loss) {
    if (loss.count() == 0) {
      text.say("no thread is at work that could give one back");
      return;
    } else if (loss.fate() == Fate.DROPPED) {
      text.sayIfKnown("its task was submitted", loss.origin());
      String dropped = loss.origin() == null ? "its task was dropped by " : "and dropped by ";
      text.say(dropped + loss.who(), " at ", loss.line());
      return;
    }
    String which = loss.count() > 1 ? "the latest of them: " : "";
    text.say(which + quoted(loss.who()) + " " + words(Phrase.LOSS_DEED), " at ", loss.line());
    if (loss.fate() == Fate.MOVED_ON) {
      text.say("and went on without giving it back");
    } else {
      text.say("and then its task " + end(loss), "; it was started at ", loss.origin());
    }
  }

  private static String end(Loss loss) {
    return loss.fate() == Fate.FAILED ? "threw or was cancelled" : "ended";
  }

  private String headline() {
    Stall stall = subgraph.stall();
    if (stall != null && stall.hopeless()) {
      return victim + " is in a wait that no live thread can end";
    } else if (stall != null) {
      String job = stall.role() == JobRole.MAIN ? "" : " in " + stall.role().words;
      return victim
          + " is stuck"
          + job
          + ": it waits with no time-out, and nothing is known to be ending the wait";
    }
    return switch (subgraph.kind()) {
      case POOL_STARVATION ->
          isOccupied()
              ? fill(words(Phrase.OCCUPIED_HEADLINE))
              : "every worker of "
                  + focusName
                  + " waits for a task that is queued behind it: "
                  + names(successorsOfFocus(), focus.links().size());
      case NESTED_MONITOR ->
          victim
              + " needs "
              + focusName
              + ", which "
              + quoted(holder())
              + " keeps while it waits on another monitor";
      case STAYED_HOLDER ->
          victim
              + " needs "
              + focusName
              + " from "
              + quoted(holder())
              + ", which is stayed; "
              + (holder().effective() > Priorities.STAYED
                  ? "sponsorship has rescued it, and it runs at priority " + holder().effective()
                  : "no sponsorship rescues it");
      case DEADLOCK -> deadlockHeadline();
      default -> fill(words(Phrase.LOSS_HEADLINE));
    };
  }

  private String deadlockHeadline() {
    List<Integer> tasks = tasksInCore();
    if (tasks.isEmpty()) {
      return victim + " waits for " + words(Phrase.PLURAL) + " that depend on each other";
    } else if (isSoleResource() && says(Phrase.SOLE_CYCLE_HEADLINE)) {
      return fill(words(Phrase.SOLE_CYCLE_HEADLINE));
    } else if (tasks.size() == 1) {
      return victim + " waits for itself, through " + focusName;
    }
    return names(tasks, tasks.size()) + " wait for each other";
  }

  private String advice() {
    if (subgraph.stall() != null) {
      return words(Phrase.STALL_ADVICE);
    }
    return switch (subgraph.kind()) {
      case POOL_STARVATION ->
          isOccupied()
              ? words(Phrase.OCCUPIED_ADVICE)
              : "Give the inner tasks another executor, or chain the futures instead of waiting.";
      case NESTED_MONITOR ->
          "Leave the outer monitor before waiting: wait gives up only the one it is called on.";
      case STAYED_HOLDER ->
          holder().effective() > Priorities.STAYED
              ? "Stay a thread only where it holds nothing, or shorten what it does meanwhile."
              : "Resume the thread, or run with mode=inherit so that waiters sponsor it.";
      case DEADLOCK -> deadlockAdvice();
      default -> lossAdvice();
    };
  }

  private String lossAdvice() {
    boolean dropped = loss().fate() == Fate.DROPPED;
    if (dropped && loss().who().equals("shutdownNow") && says(Phrase.SHUTDOWN_ADVICE)) {
      return words(Phrase.SHUTDOWN_ADVICE);
    }
    return words(dropped && says(Phrase.DROP_ADVICE) ? Phrase.DROP_ADVICE : Phrase.LOSS_ADVICE);
  }

  private String deadlockAdvice() {
    if (isSoleResource() && says(Phrase.SOLE_CYCLE_ADVICE)) {
      return words(Phrase.SOLE_CYCLE_ADVICE);
    }
    if (focus.type().has(Trait.DECISIVE)) {
      return words(Phrase.CYCLE_ADVICE);
    } else if (writerAhead().isPresent()) {
      return "Do not wait for another reader while holding the read lock: a queued writer keeps"
          + " that one out.";
    }
    for (int node : subgraph.core()) {
      String own = graph.isTask(node) ? "" : graph.resource(node).type().words(Phrase.CYCLE_ADVICE);
      if (!own.isEmpty()) {
        return own;
      }
    }
    if (subgraph.core().stream().anyMatch(node -> graph.has(node, Trait.NEEDS_WORK))) {
      return "Do not wait for a task while it needs something that only the waiter can give.";
    }
    return tasksInCore().size() == 1
        ? "Release it before asking for it again: it is not reentrant."
        : "Take these in the same order everywhere, or release one before taking the next.";
  }

  private String words(Phrase phrase) {
    return focus.type().words(phrase);
  }

  private boolean says(Phrase phrase) {
    return !words(phrase).isEmpty();
  }

  /** Fills in a headline's blanks. It takes one pass, since a thread's name may look like one. */
  private String fill(String headline) {
    String[] parts = headline.split("[{}]", -1);
    for (int i = 1; i < parts.length; i += 2) {
      parts[i] =
          switch (parts[i]) {
            case "waiter" -> victim;
            case "resource" -> focusName;
            case "cycle" -> names(tasksInCore(), tasksInCore().size());
            case "loser" -> quoted(loss().who());
            // It blames a task and not its thread, since a pool's worker outlives a task that
            // fails.
            case "fate" ->
                loss().fate() == Fate.DROPPED
                    ? "was dropped"
                    : end(loss()) + " on " + quoted(loss().who());
            case "count" -> String.valueOf(loss().count());
            case "s" -> loss().count() == 1 ? "" : "s";
            default -> throw new IllegalArgumentException("an unknown blank in: " + headline);
          };
    }
    return String.join("", parts);
  }

  /** Tells whether a starved pool's workers are kept by something else than its queued tasks. */
  private boolean isOccupied() {
    return focus.type().has(Trait.PINS_WORKERS)
        || Collections.disjoint(successorsOfFocus(), subgraph.affected());
  }

  private boolean isSoleResource() {
    return tasksInCore().size() == subgraph.core().size() - 1;
  }

  private List<Integer> tasksInCore() {
    return subgraph.path().stream()
        .filter(node -> graph.isTask(node) && subgraph.core().contains(node))
        .toList();
  }

  private List<Integer> successorsOfFocus() {
    List<Integer> tasks = new ArrayList<>();
    for (int node : graph.successors(subgraph.focus())) {
      if (graph.isTask(node) && subgraph.core().contains(node)) {
        tasks.add(node);
      }
    }
    return tasks;
  }

  private TaskState holder() {
    return graph.task(successorsOfFocus().get(0));
  }

  private Loss loss() {
    return requireNonNull(focus.loss());
  }

  /** Names the first few of that many tasks. */
  private String names(List<Integer> tasks, long total) {
    List<String> names =
        tasks.stream()
            .map(node -> quoted(graph.task(node)))
            .distinct()
            .limit(MOST_NAMED)
            .collect(Collectors.toCollection(ArrayList::new));
    if (total > names.size()) {
      names.add(count(total - names.size(), "other"));
    }
    String last = Lists.removeLast(names);
    return names.isEmpty() ? last : String.join(", ", names) + " and " + last;
  }
}
