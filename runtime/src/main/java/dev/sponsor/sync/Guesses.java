package dev.sponsor.sync;

import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Resource;
import dev.sponsor.model.Task;
import dev.sponsor.sched.Scheduler;
import java.util.ArrayList;
import java.util.List;

/**
 * Chooses the producers of an object that has no owner, and keeps the guess within its budget.
 *
 * <p>From the strongest evidence to the weakest: a task is inside a method that will signal the
 * object; it has signalled it before; {@link Scout} suspects it. All under the model's monitor.
 */
final class Guesses {
  // One signal is enough, so more producers than this would only crowd out other urgent work.
  private static final int RUNNING_PRODUCERS = 2;

  // Blocked producers cost nothing, and should wake at the borrowed priority.
  private static final int BLOCKED_PRODUCERS = 8;

  private static final int PARTIES = 64;
  private static final int ROLES_CONSIDERED = 512;

  // A guess that lapsed gets a new budget for a wait that begins this many budgets later, so that a
  // consumer that polls with a time-out cannot renew it at will.
  private static final int BUDGETS_OF_REST = 20;

  // Members are looked at on every tick while their priority matters.
  private static final long LONGEST_CHARGE_NANOS = 20_000_000;
  private static final int CHAIN_FOLLOWED = 16;

  private static final long BUDGET = Engine.settings().guess().toNanos();

  private Guesses() {}

  /**
   * Adds the likeliest producers of the object in {@code ledger}.
   *
   * @param kinds the signalling calls that can end the wait
   * @param all whether it takes a signal from each of them
   */
  static void collect(Awaited resource, Ledger ledger, int kinds, boolean all, Members members) {
    List<Role> roles = Roles.in(ledger, ROLES_CONSIDERED);
    members.examined(roles.size());
    boolean oneShot = kinds == Signals.FUTURE || Synchronizers.isLatch(resource.key);
    List<ThreadTask> candidates = new ArrayList<>();
    for (Role role : roles) {
      if (role.expected && (all || !role.waited || !role.signalled)) {
        insertByUrgency(candidates, 0, role.task);
      }
    }
    int expected = candidates.size();
    for (Role role : roles) {
      if (role.signalled && !role.expected && !oneShot && (all || !role.waited)) {
        insertByUrgency(candidates, expected, role.task);
      }
    }
    // Tasks that both wait and signal, as the two ends of a conversation do, come last.
    for (Role role : roles) {
      if (role.signalled && role.waited && !all && !oneShot) {
        candidates.add(role.task);
      }
    }
    int wanted = all ? PARTIES : RUNNING_PRODUCERS;
    int found = choose(resource, candidates, wanted, BLOCKED_PRODUCERS, members);
    if (found == 0 || all) {
      collectSuspects(resource, ledger, kinds, wanted - found, members);
    }
  }

  private static void collectSuspects(
      Awaited resource, Ledger ledger, int kinds, int wanted, Members members) {
    Ledger.Details details = ledger.detailsIfAny();
    ThreadTask[] suspects = details == null ? null : details.suspects;
    int found = suspects == null ? 0 : choose(resource, List.of(suspects), wanted, 0, members);
    if (found == 0
        && Engine.isLending()
        && resource.ledger.guessSpent < BUDGET
        && Scheduler.keepsOffBelow(resource.top())) {
      Scout.request(resource, ledger, kinds);
    }
  }

  /** Adds candidates in order. Returns how many of them can use the CPU. */
  private static int choose(
      Awaited resource, List<ThreadTask> candidates, int running, int blocked, Members members) {
    int runningFound = 0;
    int blockedFound = 0;
    for (ThreadTask task : candidates) {
      boolean waitsHere = task.awaited() == resource && !task.isAwake();
      if (task.hasEnded() || task.collected || task.isIdleWorker() || waitsHere) {
        continue;
      }
      if (canBeHelped(task) ? runningFound++ < running : blockedFound++ < blocked) {
        members.guess(task);
      }
    }
    return Math.min(runningFound, running);
  }

  /** Tells whether a priority lent to the task would get anything done. */
  static boolean canBeHelped(ThreadTask task) {
    Resource awaited = task.awaited();
    if (awaited != null && awaited.memberCount() > 0) {
      return true;
    }
    Object target = task.target();
    return task.isAwake() || (awaited == null && target != null && Adapter.isLock(target));
  }

  // Older roles go first among equals, so that the choice does not change as newer ones come.
  private static void insertByUrgency(List<ThreadTask> tasks, int from, ThreadTask task) {
    int index = from;
    while (index < tasks.size() && tasks.get(index).base() > task.base()) {
      index++;
    }
    tasks.add(index, task);
  }

  /** Charges what the present guesses have used. Returns whether any budget is left. */
  static boolean charge(Awaited resource, long now) {
    Ledger ledger = resource.ledger;
    boolean lapsed = ledger.guessSpent >= BUDGET;
    long elapsed = Math.min(now - resource.refreshedAt, LONGEST_CHARGE_NANOS);
    for (int i = resource.certain; i < resource.memberCount(); i++) {
      if (runsOnLoan(resource.member(i), resource.top())) {
        ledger.guessSpent += elapsed;
      }
    }
    if (!lapsed && ledger.guessSpent >= BUDGET) {
      ledger.details().guessLapsedAt = now;
      Counter.LAPSED_GUESSES.increment();
    }
    return ledger.guessSpent < BUDGET;
  }

  /** Renews the budget for a resource that somebody has begun to wait for, if that is due. */
  static void renew(Ledger ledger, long now) {
    if (ledger.guessSpent > 0) {
      Ledger.Details details = ledger.details();
      if (now - details.guessLapsedAt >= BUDGETS_OF_REST * BUDGET) {
        details.guessLapsedAt = now;
        ledger.guessSpent = 0;
      }
    }
  }

  /** Tells whether the member, or whoever it passes the priority on to, is using it. */
  private static boolean runsOnLoan(Task member, int priority) {
    Task task = member;
    for (int i = 0; i < CHAIN_FOLLOWED && task.effective() == priority && task.isBoosted(); i++) {
      if (((ThreadTask) task).isRunning()) {
        return true;
      }
      Resource awaited = task.awaited();
      if (awaited == null || awaited.memberCount() == 0) {
        return false;
      }
      task = awaited.member(0);
      for (int other = 1;
          other < awaited.memberCount() && !((ThreadTask) task).isAwake();
          other++) {
        task = awaited.member(other);
      }
    }
    return false;
  }
}
