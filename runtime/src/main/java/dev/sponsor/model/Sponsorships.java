package dev.sponsor.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps every effective priority right as waits begin and end. Callers hold one lock.
 *
 * <p>The right answer is the least one in which each task has at least its base priority, and at
 * least that of every waiter of every resource that it is a member of. "Least" matters in a cycle,
 * whose tasks could otherwise vouch for each other for ever. Every change takes the same steps:
 *
 * <ol>
 *   <li><b>Doubt.</b> If a priority may have been withdrawn, follow it downstream, and reset each
 *       task that may have owed its priority to it.
 *   <li><b>Spread.</b> Raise those tasks from the sponsors that remain, and pass each rise on.
 *   <li><b>Publish.</b> Give the tasks their new priorities and tell them.
 * </ol>
 *
 * <p>The work is linear in the tasks that are touched. The steps neither recurse nor allocate, so a
 * lack of memory cannot leave them half done.
 */
public final class Sponsorships {
  private final boolean lending;

  // The tasks whose priority may change in this recomputation, in the order of touching.
  private @Nullable Task firstTouched;
  private @Nullable Task lastTouched;

  // Tasks whose candidate priority has yet to be passed on.
  private @Nullable Task pending;

  /** If not {@code lending}, waits are recorded, but every task keeps its base priority. */
  public Sponsorships(boolean lending) {
    this.lending = lending;
  }

  /** Gives a task another base priority. */
  public void setBase(Task task, int base) {
    task.tie();
    boolean lowered = base < task.base;
    task.base = (byte) base;
    if (lowered) {
      doubt(task);
    } else {
      offer(task, base);
    }
    recompute(null);
    task.loosenIfAlone();
  }

  /** Makes a task that waits for nothing a waiter of the resource. */
  public void beginWait(Task task, Resource resource, long since) {
    task.tie();
    task.waitingSince = since;
    resource.add(task);
    task.awaited = resource;
    offer(resource, task.effective);
    recompute(null);
  }

  /** Ends the wait of a task, if it has one. */
  public void endWait(Task task) {
    Resource resource = task.awaited;
    if (resource != null) {
      resource.remove(task);
      task.awaited = null;
      doubt(resource, task.effective);
      recompute(resource);
    }
  }

  /** Replaces the tasks that a resource sponsors. They are all different. */
  public void setMembers(Resource resource, List<? extends Task> members) {
    if (hasMembers(resource, members)) {
      return;
    }
    Loan[] loans = members.isEmpty() ? Resource.NOBODY : new Loan[members.size()];
    for (int i = 0; i < loans.length; i++) {
      loans[i] = new Loan(resource, members.get(i));
      loans[i].task.tie();
    }
    Loan[] withdrawn = resource.loans;
    resource.loans = loans;
    for (Loan loan : withdrawn) {
      loan.unlink();
      if (loan.task.effective == resource.candidate) {
        doubt(loan.task);
      }
    }
    // A cycle may lead back here, so the old members are settled before the new ones borrow.
    resource.loans = Resource.NOBODY;
    findDoubted(null);
    spread();
    resource.loans = loans;
    for (Loan loan : loans) {
      loan.link();
      if (lending) {
        offer(loan.task, resource.candidate);
      }
    }
    spread();
    publish();
  }

  private static boolean hasMembers(Resource resource, List<? extends Task> members) {
    if (resource.loans.length != members.size()) {
      return false;
    }
    for (int i = 0; i < resource.loans.length; i++) {
      if (resource.loans[i].task != members.get(i)) {
        return false;
      }
    }
    return true;
  }

  private void recompute(@Nullable Resource deserted) {
    findDoubted(deserted);
    spread();
    publish();
  }

  /** Resets a task to its base priority, unless that is all it has. */
  private void doubt(Task task) {
    if (task.candidate > task.base) {
      task.candidate = task.base;
      touch(task);
    }
  }

  /** A waiter of that priority has left or is in doubt. So are those who may have lived off it. */
  private void doubt(Resource resource, int level) {
    if (resource.doubted || resource.candidate != level || resource.isAnchoredAt(level)) {
      return;
    }
    resource.doubted = true;
    for (Loan loan : resource.loans) {
      if (loan.task.effective == level) {
        doubt(loan.task);
      }
    }
  }

  /** Follows the doubt downstream, and then gives everybody in doubt what is certain. */
  private void findDoubted(@Nullable Resource deserted) {
    // The list grows while it is walked.
    for (Task task = firstTouched; task != null; task = task.nextTouched) {
      Resource awaited = task.awaited;
      if (awaited != null && task.candidate < task.effective) {
        doubt(awaited, task.effective);
      }
    }
    restore(deserted);
    for (Task task = firstTouched; task != null; task = task.nextTouched) {
      restore(task.awaited);
    }
    for (Task task = firstTouched; task != null; task = task.nextTouched) {
      for (Loan loan = lending ? task.loans : null;
          loan != null && task.candidate < task.effective;
          loan = loan.next) {
        task.candidate = (byte) Math.max(task.candidate, loan.resource.candidate);
      }
      postpone(task);
    }
  }

  /** Gives a resource in doubt the priority of its most urgent waiter that is not in doubt. */
  private static void restore(@Nullable Resource resource) {
    if (resource != null && resource.doubted) {
      resource.doubted = false;
      Task waiter = resource.firstWaiter();
      while (waiter != null && waiter.touched) {
        waiter = resource.waiterAfter(waiter);
      }
      resource.candidate = waiter == null ? Priorities.STAYED : waiter.effective;
    }
  }

  private void spread() {
    for (Task task = pending; task != null; task = pending) {
      pending = task.nextPending;
      task.nextPending = null;
      task.pending = false;
      Resource awaited = task.awaited;
      if (awaited != null) {
        offer(awaited, task.candidate);
      }
    }
  }

  private void offer(Resource resource, int priority) {
    if (priority > resource.candidate) {
      resource.candidate = (byte) priority;
      for (int i = 0; lending && i < resource.loans.length; i++) {
        offer(resource.loans[i].task, priority);
      }
    }
  }

  private void offer(Task task, int priority) {
    if (priority > task.candidate) {
      task.candidate = (byte) priority;
      touch(task);
      postpone(task);
    }
  }

  private void publish() {
    for (Task task = firstTouched; task != null; task = task.nextTouched) {
      byte previous = task.effective;
      Resource awaited = task.candidate == previous ? null : task.awaited;
      if (awaited != null) {
        awaited.remove(task);
      }
      task.effective = task.candidate;
      if (awaited != null) {
        awaited.add(task);
      }
      // Until the task has been told, its candidate remembers what it had.
      task.candidate = previous;
    }
    Throwable failure = null;
    for (Task task = firstTouched; task != null; task = firstTouched) {
      firstTouched = task.nextTouched;
      task.nextTouched = null;
      task.touched = false;
      int previous = task.candidate;
      task.candidate = task.effective;
      try {
        if (previous != task.effective) {
          task.effectiveChanged(previous);
        }
      } catch (VirtualMachineError e) {
        failure = e;
      }
    }
    lastTouched = null;
    if (failure instanceof VirtualMachineError error) {
      throw error;
    }
  }

  private void touch(Task task) {
    if (!task.touched) {
      task.touched = true;
      if (lastTouched == null) {
        firstTouched = task;
      } else {
        lastTouched.nextTouched = task;
      }
      lastTouched = task;
    }
  }

  private void postpone(Task task) {
    if (!task.pending) {
      task.pending = true;
      task.nextPending = pending;
      pending = task;
    }
  }
}
