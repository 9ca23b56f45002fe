package dev.sponsor.producers;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Blockers;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jobs.IdleWorkers;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.ObjectUsages;
import dev.sponsor.usages.Signals;
import dev.sponsor.usages.Usage;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceKinds;
import dev.sponsor.waits.SponsorClassBuilder;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.LinkedTransferQueue;

/**
 * Chooses the producers of an object that has no owner.
 *
 * <p>From the strongest evidence to the weakest: a task is inside a method that will signal the
 * object; it has signalled it before; {@link ProducerSearchThread} suspects it.
 */
public final class ProducerSelector implements ModelLock {
  // One signal is enough, so more producers than this would only crowd out other urgent work.
  private static final int RUNNING_PRODUCERS = 2;

  // Blocked producers cost nothing, and should wake at the borrowed priority.
  private static final int BLOCKED_PRODUCERS = 8;

  private static final int USAGES_CONSIDERED = 512;

  // When a past signaller has used this much without signalling, the search goes on beside it.
  private static final long DOUBT_NANOS = Math.min(GuessAccounting.LIMIT_NANOS / 2, 25_000_000);

  private final ContendedResource resource;
  private final SponsorClassBuilder members;

  /** Where each party must signal, they take turns on the cores, and each renews the budget. */
  private final int wanted;

  private int running;
  private int blocked;

  /** Whether a thread of its own was chosen. What a worker did in an earlier job proves little. */
  private boolean dedicated;

  private ProducerSelector(ContendedResource resource, boolean all, SponsorClassBuilder members) {
    this.resource = resource;
    this.members = members;
    this.wanted = Math.max(RUNNING_PRODUCERS, all ? Scheduler.parallelism() : 0);
  }

  /**
   * Adds the likeliest producers of the object in {@code record}.
   *
   * @param kinds the signalling calls that can end the wait
   * @param all whether it takes a signal from each of them
   */
  @GuardedBy("MODEL_LOCK")
  public static void collect(
      ContendedResource resource,
      ObjectRecord record,
      int kinds,
      boolean all,
      SponsorClassBuilder members) {
    if (resource.firstWaiter() instanceof ThreadTask waiter
        && (waiter.awaitsRequests() || IdleWorkers.isFetching(waiter))) {
      // Nobody owes an idle worker a job. Its wait is in the model, because it may have kept a
      // lock.
      return;
    }
    List<Usage> usages = ObjectUsages.in(record).newest(USAGES_CONSIDERED);
    members.examined(usages.size());
    int ownSide = sideOfWaiters(resource.key());
    boolean oneShot = kinds == Signals.FUTURE || Synchronizers.isLatch(resource.key());
    List<ThreadTask> expected = new ArrayList<>();
    List<ThreadTask> past = new ArrayList<>();
    List<ThreadTask> partners = new ArrayList<>();
    List<ThreadTask> done = new ArrayList<>();
    for (Usage usage : usages) {
      if (ownSide != 0 && usage.lastKind == ownSide) {
        continue;
      }
      if (usage.expected && (all || !usage.waited || !usage.signalled)) {
        insertByUrgency(expected, usage.task);
      } else if (usage.signalled && oneShot) {
        done.add(usage.task);
      } else if (usage.signalled && (all || !usage.waited)) {
        insertByUrgency(past, usage.task);
      } else if (usage.signalled) {
        // Tasks that both wait and signal, as the two ends of a conversation do, come last.
        partners.add(usage.task);
      }
    }
    ProducerSelector guesses = new ProducerSelector(resource, all, members);
    guesses.choose(expected, false);
    boolean announced = guesses.running > 0;
    guesses.choose(past, false);
    // Beside a task that only signals, those that also wait are fellow consumers passing a signal
    // on, as the workers of a server's pool do.
    if (past.isEmpty()) {
      guesses.choose(partners, false);
    }
    boolean trusted =
        announced || (guesses.dedicated && GuessBudget.spentOn(resource.record) < DOUBT_NANOS);
    long owed =
        Synchronizers.isLatch(resource.key())
            ? Synchronizers.count(resource.key())
            : Long.MAX_VALUE;
    if (!trusted || (all && guesses.running < Math.min(guesses.wanted, owed))) {
      ProducerSearchState search =
          ProducerSearchState.pursue(resource, record, kinds & ~ownSide, all, done);
      if (search != null) {
        guesses.chooseSuspects(search, guesses.running > 0, done);
      }
    }
  }

  /** Adds those who may give back what others took, if the evidence is firm. */
  @GuardedBy("MODEL_LOCK")
  public static void collectRelievers(
      ContendedResource resource, ObjectRecord record, SponsorClassBuilder members) {
    List<ThreadTask> done = new ArrayList<>();
    for (Usage usage : ObjectUsages.in(record).newest(USAGES_CONSIDERED)) {
      members.examined(1);
      if (usage.givesBack && !usage.expected) {
        done.add(usage.task);
      }
    }
    ProducerSearchState search =
        ProducerSearchState.pursue(resource, record, Signals.SEMAPHORE, false, done);
    if (search != null) {
      new ProducerSelector(resource, false, members).chooseSuspects(search, true, done);
    }
  }

  private void chooseSuspects(ProducerSearchState search, boolean onlyFirm, List<ThreadTask> done) {
    if (!search.firm && (onlyFirm || GuessBudget.hasLapsed(resource.record))) {
      return;
    }
    List<ThreadTask> suspects = new ArrayList<>();
    for (ThreadTask task : search.suspects) {
      if (!search.firm || JobRunner.isWorker(task) || !done.contains(task)) {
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
          || (IdleWorkers.isIdle(task) && !(suspected && task.isAwake()))
          || waitsHere
          || GuessBudget.passesOver(resource.record, task)) {
        continue;
      }
      // A platform thread that is blocked in a read looks awake.
      boolean inNative =
          task.isAwake() && !task.isScheduled() && !task.isRunning() && !task.isKeptOff();
      if (inNative || !ResourceKinds.canBeHelped(task)) {
        if (blocked++ < BLOCKED_PRODUCERS) {
          members.guess(task);
        }
      } else if (running < wanted) {
        running++;
        dedicated |= !JobRunner.isWorker(task);
        members.guess(task);
      }
    }
  }

  /** In a queue that hands over directly, both sides park on one object. */
  private static int sideOfWaiters(Object key) {
    if (key instanceof LinkedTransferQueue<?> queue) {
      return Blockers.holdsItems(queue) ? Signals.PUT : Signals.TAKE;
    }
    return 0;
  }

  // Older usages go first among equals, so that the choice does not change as newer ones come.
  private static void insertByUrgency(List<ThreadTask> tasks, ThreadTask task) {
    int index = 0;
    while (index < tasks.size() && tasks.get(index).base() > task.base()) {
      index++;
    }
    tasks.add(index, task);
  }
}
