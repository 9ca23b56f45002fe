package dev.sponsor.requests;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Rule;
import dev.sponsor.model.Rules;
import dev.sponsor.tasks.PriorityScopes;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.BasePriorities;

/**
 * The threads that many requests depend on, such as event loops. Any request may be waiting behind
 * one unseen, so it runs at the highest priority that a request can have. It passes on only the
 * priority of the work that it is doing.
 */
public final class SharedThreads {
  private SharedThreads() {}

  /** Notes the priorities that rules will give, before the first request comes. */
  public static void expect(Rules rules) {
    for (Rule rule : rules.all()) {
      if (rule instanceof Rule.MethodPriority method) {
        expect(method.priority());
      } else if (rule instanceof Rule.RequestPriority request) {
        expect(request.priority());
      }
    }
  }

  /** Notes that a call or request has that priority. */
  public static void expect(int priority) {
    if (priority < Priorities.lowestCarried() || priority > Priorities.highestCarried()) {
      widen(priority);
    }
  }

  /** Makes the current task one of them, for good. */
  public static void join(ThreadTask task) {
    if (!PriorityScopes.of(task).shared) {
      PriorityScopes.of(task).shared = true;
      PriorityScopes.of(task).reading = false;
      disinherit(task);
    }
  }

  /** Keeps a thread that is being started from being held before it can say what it is. */
  public static void expectRequests(ThreadTask unstarted) {
    PriorityScopes.of(unstarted).reading = true;
    disinherit(unstarted);
  }

  /** Takes from a library's thread the priority of the request that happened to start it. */
  public static void disinherit(ThreadTask task) {
    task.inherited = Priorities.NORMAL;
    BasePriorities.update(task);
  }

  private static void widen(int priority) {
    ThreadTask[] tasks;
    Pinning.enter();
    try {
      Priorities.carry(priority);
      tasks = Tasks.platform();
    } finally {
      Pinning.exit();
    }
    for (ThreadTask task : tasks) {
      if (task.isShared()) {
        BasePriorities.update(task);
      }
    }
  }
}
