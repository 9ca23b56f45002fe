package dev.sponsor.sync;

import dev.sponsor.jdk.Blockers;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.model.Resource;
import dev.sponsor.sched.Scheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.LinkedTransferQueue;

/**
 * Chooses the producers of an object that has no owner.
 *
 * <p>From the strongest evidence to the weakest: a task is inside a method that will signal the
 * object; it has signalled it before; {@link Scout} suspects it. All under the model's monitor.
 */
final class Guesses {
  // One signal is enough, so more producers than this would only crowd out other urgent work.
  private static final int RUNNING_PRODUCERS = 2;

  // Blocked producers cost nothing, and should wake at the borrowed priority.
  private static final int BLOCKED_PRODUCERS = 8;

  private static final int ROLES_CONSIDERED = 512;

  // When a past signaller has used this much without signalling, the search goes on beside it.
  private static final long DOUBT_NANOS = Math.min(Budget.NANOS / 2, 25_000_000);

  private final Awaited resource;
  private final Members members;

  /** Where each party must signal, they take turns on the cores, and each renews the budget. */
  private final int wanted;

  private int running;
  private int blocked;

  /** Whether a thread of its own was chosen. What a worker did in an earlier job proves little. */
  private boolean dedicated;

  private Guesses(Awaited resource, boolean all, Members members) {
    this.resource = resource;
    this.members = members;
    this.wanted = Math.max(RUNNING_PRODUCERS, all ? Scheduler.parallelism() : 0);
  }

  /**
   * Adds the likeliest producers of the object in {@code ledger}.
   *
   * @param kinds the signalling calls that can end the wait
   * @param all whether it takes a signal from each of them
   */
  static void collect(Awaited resource, Ledger ledger, int kinds, boolean all, Members members) {
    List<Role> roles = Roles.in(ledger, ROLES_CONSIDERED);
    members.examined(roles.size());
    int ownSide = sideOfWaiters(resource.key());
    boolean oneShot = kinds == Signals.FUTURE || Synchronizers.isLatch(resource.key());
    List<ThreadTask> expected = new ArrayList<>();
    List<ThreadTask> past = new ArrayList<>();
    List<ThreadTask> partners = new ArrayList<>();
    List<ThreadTask> done = new ArrayList<>();
    for (Role role : roles) {
      if (ownSide != 0 && role.lastKind == ownSide) {
        continue;
      }
      if (role.expected && (all || !role.waited || !role.signalled)) {
        insertByUrgency(expected, role.task);
      } else if (role.signalled && oneShot) {
        done.add(role.task);
      } else if (role.signalled && (all || !role.waited)) {
        insertByUrgency(past, role.task);
      } else if (role.signalled) {
        // Tasks that both wait and signal, as the two ends of a conversation do, come last.
        partners.add(role.task);
      }
    }
    Guesses guesses = new Guesses(resource, all, members);
    guesses.choose(expected, false);
    boolean announced = guesses.running > 0;
    guesses.choose(past, false);
    // Beside a task that only signals, those that also wait are fellow consumers passing a signal
    // on, as the workers of a server's pool do.
    if (past.isEmpty()) {
      guesses.choose(partners, false);
    }
    boolean trusted = announced || (guesses.dedicated && resource.ledger.guessSpent < DOUBT_NANOS);
    long owed =
        Synchronizers.isLatch(resource.key())
            ? Synchronizers.count(resource.key())
            : Long.MAX_VALUE;
    if (!trusted || (all && guesses.running < Math.min(guesses.wanted, owed))) {
      Inquiry inquiry = Inquiry.pursue(resource, ledger, kinds & ~ownSide, all, done);
      if (inquiry != null) {
        guesses.chooseSuspects(inquiry, guesses.running > 0, done);
      }
    }
  }

  /** Adds those who may give back what others took, if the evidence is firm. */
  static void collectRelievers(Awaited resource, Ledger ledger, Members members) {
    List<ThreadTask> done = new ArrayList<>();
    for (Role role : Roles.in(ledger, ROLES_CONSIDERED)) {
      members.examined(1);
      if (role.givesBack && !role.expected) {
        done.add(role.task);
      }
    }
    Inquiry inquiry = Inquiry.pursue(resource, ledger, Signals.SEMAPHORE, false, done);
    if (inquiry != null) {
      new Guesses(resource, false, members).chooseSuspects(inquiry, true, done);
    }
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

  private void chooseSuspects(Inquiry inquiry, boolean onlyFirm, List<ThreadTask> done) {
    if (!inquiry.firm && (onlyFirm || Budget.hasLapsed(resource.ledger))) {
      return;
    }
    List<ThreadTask> suspects = new ArrayList<>();
    for (ThreadTask task : inquiry.suspects) {
      if (!inquiry.firm || isWorker(task) || !done.contains(task)) {
        suspects.add(task);
      }
    }
    running = 0;
    choose(suspects, true);
  }

  /**
   * Adds candidates in order, while there is room. A worker that is between jobs is of use only as
   * a suspect, for the job that it is about to take.
   */
  private void choose(List<ThreadTask> candidates, boolean suspected) {
    for (ThreadTask task : candidates) {
      boolean waitsHere = task.awaited() == resource && !task.isAwake();
      if (task.hasEnded()
          || task.collected
          || (task.isIdleWorker() && !(suspected && task.isAwake()))
          || waitsHere
          || Budget.passesOver(resource.ledger, task)) {
        continue;
      }
      // A platform thread that is blocked in a read looks awake.
      boolean inNative =
          task.isAwake() && !task.isScheduled() && !task.isRunning() && !task.isKeptOff();
      if (inNative || !canBeHelped(task)) {
        if (blocked++ < BLOCKED_PRODUCERS) {
          members.guess(task);
        }
      } else if (running < wanted) {
        running++;
        dedicated |= !isWorker(task);
        members.guess(task);
      }
    }
  }

  static boolean isWorker(ThreadTask task) {
    Extras extras = task.extrasIfAny();
    return extras != null && extras.pool != null;
  }

  /** In a queue that hands over directly, both sides park on one object. */
  private static int sideOfWaiters(Object key) {
    if (key instanceof LinkedTransferQueue<?> queue) {
      return Blockers.holdsItems(queue) ? Signals.PUT : Signals.TAKE;
    }
    return 0;
  }

  // Older roles go first among equals, so that the choice does not change as newer ones come.
  private static void insertByUrgency(List<ThreadTask> tasks, ThreadTask task) {
    int index = 0;
    while (index < tasks.size() && tasks.get(index).base() > task.base()) {
      index++;
    }
    tasks.add(index, task);
  }
}
