package dev.sponsor.hazard;

import static dev.sponsor.hazard.FindingText.count;
import static dev.sponsor.hazard.FindingText.quoted;
import static java.util.Objects.requireNonNull;

import dev.sponsor.model.Priorities;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Kind;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Puts a stuck wait into words: who waits where, the cause, and the way out. */
final class FindingFormatter {
  private static final int MOST_NAMED = 3;

  private final StuckSubgraph subgraph;
  private final SnapshotGraph graph;
  private final ResourceState focus;
  private final String victim;
  private final List<Integer> shown;

  private FindingFormatter(StuckSubgraph subgraph) {
    this.subgraph = subgraph;
    graph = subgraph.graph();
    focus = graph.resource(subgraph.focus());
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
      ResourceState resource = graph.resource(node);
      for (int next : graph.successors(node)) {
        // That a thread ends itself, or that a pool has workers, goes without saying.
        if (known.contains(next) && resource.kind() != Kind.JOIN && resource.kind() != Kind.POOL) {
          tellLink(text, graph, node, next);
        }
      }
    }
  }

  private static void tellTask(FindingText text, SnapshotGraph graph, int node) {
    TaskState task = graph.task(node);
    if (graph.successors(node).length == 0) {
      text.sayIfKnown(quoted(task) + " is", ProgramFrames.line(task.stack()));
      return;
    }
    ResourceState awaited = graph.resource(graph.successors(node)[0]);
    String call = awaited.kind() == Kind.SIGNAL ? ProgramFrames.call(task.stack()) : null;
    String what =
        switch (awaited.kind()) {
          case NOTIFICATION -> " waits for a notification on " + awaited.name();
          case CONNECTIONS -> " waits for a connection from " + awaited.name();
          default -> call == null ? " waits for " + awaited.name() : " waits in " + call;
        };
    text.sayWhere(quoted(task) + what + (task.timed() ? ", with a time-out," : ""), task);
  }

  private static void tellLink(FindingText text, SnapshotGraph graph, int node, int next) {
    ResourceState resource = graph.resource(node);
    ResourceLink link = graph.link(node, next);
    String other = graph.isTask(next) ? quoted(graph.task(next)) : graph.resource(next).name();
    String preposition =
        switch (resource.kind()) {
          case MONITOR, CLASS_INITIALISATION -> " in ";
          case FUTURE -> ", submitted at ";
          case NOTIFICATION, SIGNAL -> " at ";
          default -> " since ";
        };
    boolean guessed =
        !link.certain()
            && (resource.kind() == Kind.SIGNAL
                || resource.kind() == Kind.NOTIFICATION
                || resource.kind() == Kind.CLASS_INITIALISATION);
    String verb = guessed ? " is probably " : " is ";
    text.say(
        resource.name() + verb + WaitGraphBuilder.label(graph, node, next) + " " + other,
        preposition,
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
    Loss loss = focus.loss();
    if (loss != null) {
      tellLoss(text, loss);
    }
    long others = subgraph.bystanderCount();
    if (others > 0 && !subgraph.bystanders().isEmpty()) {
      text.say("also held up: " + names(subgraph.bystanders(), others));
    }
    return text;
  }

  private void tellLoss(FindingText text, Loss loss) {
    if (loss.fate() == Fate.DROPPED) {
      text.sayIfKnown("its task was submitted", loss.origin());
      String dropped = loss.origin() == null ? "its task was dropped by " : "and dropped by ";
      text.say(dropped + loss.who(), " at ", loss.line());
      return;
    }
    String deed =
        switch (focus.kind()) {
          case MONITOR, LOCK -> " locked it";
          case READ_LOCK -> " locked it for reading";
          case PERMITS -> " took a permit";
          case CONNECTIONS -> " took a connection";
          case FUTURE -> " was to complete it";
          default -> isLatch() ? " was to count it down" : " signalled it";
        };
    String which = loss.count() > 1 ? "the latest of them: " : "";
    text.say(which + quoted(loss.who()) + deed, " at ", loss.line());
    text.say("and then its task " + end(loss), "; it was started at ", loss.origin());
  }

  private static String end(Loss loss) {
    return loss.fate() == Fate.FAILED ? "threw or was cancelled" : "ended";
  }

  private String headline() {
    return switch (subgraph.kind()) {
      case POOL_STARVATION ->
          "every worker of "
              + focus.name()
              + " waits for a task that is queued behind it: "
              + names(successorsOfFocus(), focus.links().size());
      case ABANDONED_LOCK ->
          victim + " waits for " + focus.name() + ", which " + loser() + " never unlocked";
      case LEAKED_PERMIT ->
          victim
              + " waits for "
              + focus.name()
              + ", which has lost "
              + count(
                  requireNonNull(focus.loss()).count(),
                  focus.kind() == Kind.CONNECTIONS ? "connection" : "permit")
              + " to tasks that ended";
      case ORPHANED_FUTURE -> victim + " waits for a future that nothing will complete";
      case NO_PRODUCER -> noProducerHeadline(requireNonNull(focus.loss()));
      case NESTED_MONITOR ->
          victim
              + " needs "
              + focus.name()
              + ", which "
              + quoted(holder())
              + " keeps while it waits on another monitor";
      case STAYED_HOLDER ->
          victim
              + " needs "
              + focus.name()
              + " from "
              + quoted(holder())
              + ", which is stayed; "
              + (holder().effective() > Priorities.STAYED
                  ? "sponsorship has rescued it, and it runs at priority " + holder().effective()
                  : "no sponsorship rescues it");
      default -> deadlockHeadline();
    };
  }

  /** It blames a task and not its thread, since a pool's worker outlives a task that fails. */
  private String noProducerHeadline(Loss loss) {
    String wait =
        isLatch()
            ? " waits for a latch, and a task that was to count it down"
            : " waits for a signal, and the last task that gave it";
    return victim
        + wait
        + (loss.fate() == Fate.DROPPED ? " was dropped" : " " + end(loss) + " on " + loser());
  }

  private String deadlockHeadline() {
    List<Integer> tasks = tasksInCore();
    if (tasks.isEmpty()) {
      return victim + " waits for futures that depend on each other";
    } else if (isUpgrade()) {
      return names(tasks, tasks.size())
          + " cannot write-lock "
          + focus.name()
          + " while holding its read lock";
    } else if (isSecondHelping()) {
      return "all that hold some of "
          + focus.name()
          + " wait for more: "
          + names(tasks, tasks.size());
    } else if (tasks.size() == 1) {
      return victim + " waits for itself, through " + focus.name();
    }
    return names(tasks, tasks.size()) + " wait for each other";
  }

  private String advice() {
    return switch (subgraph.kind()) {
      case POOL_STARVATION ->
          "Give the inner tasks another executor, or chain the futures instead of waiting.";
      case ABANDONED_LOCK -> "Unlock in a finally block that follows the call to lock.";
      case LEAKED_PERMIT ->
          focus.kind() == Kind.CONNECTIONS
              ? "Close every connection, with try-with-resources."
              : "Release in a finally block that follows the call to acquire.";
      case ORPHANED_FUTURE -> orphanAdvice(requireNonNull(focus.loss()));
      case NO_PRODUCER -> noProducerAdvice(requireNonNull(focus.loss()));
      case NESTED_MONITOR ->
          "Leave the outer monitor before waiting: wait gives up only the one it is called on.";
      case STAYED_HOLDER ->
          holder().effective() > Priorities.STAYED
              ? "Stay a thread only where it holds nothing, or shorten what it does meanwhile."
              : "Resume the thread, or run with mode=inherit so that waiters sponsor it.";
      default -> deadlockAdvice();
    };
  }

  private String noProducerAdvice(Loss loss) {
    if (!isLatch()) {
      return "Unless a later task will signal, restart the producer or have it wake its waiters.";
    }
    return loss.fate() == Fate.DROPPED
        ? "Whenever a task will not run, call countDown in its place."
        : "Call countDown in a finally block that covers the whole task.";
  }

  private static String orphanAdvice(Loss loss) {
    if (loss.fate() != Fate.DROPPED) {
      return "Catch every exception in the producer, and complete the future exceptionally.";
    }
    return loss.who().equals("shutdownNow")
        ? "Cancel the tasks that shutdownNow returns, or complete their futures exceptionally."
        : "Whenever a task will not run, cancel its future or complete it exceptionally.";
  }

  private String deadlockAdvice() {
    if (isUpgrade()) {
      return "Release the read lock before taking the write lock, and check the state again.";
    } else if (isSecondHelping()) {
      return "Reuse what the task already holds, or take all that it needs at once.";
    } else if (coreHas(Kind.CLASS_INITIALISATION)) {
      return "Keep static initialisers from waiting for threads, or from needing each other.";
    } else if (coreHas(Kind.FUTURE) || coreHas(Kind.JOIN) || coreHas(Kind.SIGNAL)) {
      return "Do not wait for a task while it needs something that only the waiter can give.";
    }
    return tasksInCore().size() == 1
        ? "Release it before asking for it again: it is not reentrant."
        : "Take these in the same order everywhere, or release one before taking the next.";
  }

  private boolean isLatch() {
    return focus.name().startsWith("CountDownLatch@");
  }

  private boolean isUpgrade() {
    return focus.kind() == Kind.READ_LOCK && tasksInCore().size() == subgraph.core().size() - 1;
  }

  private boolean isSecondHelping() {
    return (focus.kind() == Kind.PERMITS || focus.kind() == Kind.CONNECTIONS)
        && tasksInCore().size() == subgraph.core().size() - 1;
  }

  private boolean coreHas(Kind kind) {
    return subgraph.core().stream().anyMatch(node -> graph.is(node, kind));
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
    return graph.task(successorsOfFocus().getFirst());
  }

  private String loser() {
    return quoted(requireNonNull(focus.loss()).who());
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
    String last = names.removeLast();
    return names.isEmpty() ? last : String.join(", ", names) + " and " + last;
  }
}
