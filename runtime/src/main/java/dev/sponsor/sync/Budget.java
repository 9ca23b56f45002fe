package dev.sponsor.sync;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Resource;
import dev.sponsor.model.Task;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the guesses about one object within their CPU budget. Guarded by the model's monitor.
 *
 * <p>A guess <i>lapses</i> when its producers have used the budget and no signal has come. They are
 * then passed over, and others get a turn. After a few turns there is a rest between them, so that
 * a wait that nobody means to end lifts the program for a small part of the time at most.
 *
 * <p>A signal sets {@link Ledger#guessSpent} to 0, which forgives everything.
 */
final class Budget {
  static final long NANOS = Engine.settings().guess().toNanos();

  private static final int TURNS_WITHOUT_REST = 3;
  private static final long REST_NANOS = 20 * NANOS;
  private static final int MOST_PASSED_OVER = 64;

  // Members are looked at on every tick while their priority matters.
  private static final long LONGEST_CHARGE_NANOS = 20_000_000;
  private static final int CHAIN_FOLLOWED = 16;

  /** A task, or one job of a worker. */
  private record Tried(ThreadTask task, int job) {}

  private final List<Tried> passedOver = new ArrayList<>();
  private int lapses;
  private long lapsedAt;

  private Budget() {}

  /** Charges what the present guesses have used. Returns whether guesses may borrow. */
  static boolean charge(Awaited resource, long now) {
    Ledger ledger = resource.ledger;
    Ledger.Details details = ledger.detailsIfAny();
    if (details != null && ledger.guessSpent == 0) {
      details.budget = null;
    }
    ThreadTask user = null;
    for (int i = resource.certain; i < resource.memberCount() && user == null; i++) {
      user = runningOnLoan(resource.member(i), resource.top());
    }
    if (user != null && ledger.guessSpent < NANOS) {
      ledger.guessSpent += usedSinceRefresh(resource, user, now);
      if (ledger.guessSpent >= NANOS) {
        lapse(resource, now);
      }
    } else {
      resource.chargedRunner = 0;
    }
    Budget budget = ledger.guessSpent >= NANOS ? of(ledger) : null;
    if (budget != null && (budget.lapses < TURNS_WITHOUT_REST || budget.hasRested(now))) {
      ledger.guessSpent = 1;
    }
    return ledger.guessSpent < NANOS;
  }

  /**
   * Called when a wait begins. Those who were passed over get another turn only after a rest, so
   * that a consumer that polls with a time-out cannot renew the budget at will.
   */
  static void renew(Ledger ledger, long now) {
    Budget budget = of(ledger);
    if (budget != null && budget.hasRested(now)) {
      budget.passedOver.clear();
      budget.lapsedAt = now;
      ledger.guessSpent = 1;
    }
  }

  /** Tells whether a guess has lapsed since the last signal. */
  static boolean hasLapsed(Ledger ledger) {
    return of(ledger) != null;
  }

  /** Tells whether the task has had its turn. */
  static boolean passesOver(Ledger ledger, ThreadTask task) {
    Budget budget = of(ledger);
    for (Tried tried : budget == null ? List.<Tried>of() : budget.passedOver) {
      if (tried.task() == task && tried.job() == jobOf(task)) {
        return true;
      }
    }
    return false;
  }

  private static @Nullable Budget of(Ledger ledger) {
    Ledger.Details details = ledger.detailsIfAny();
    return details == null ? null : details.budget;
  }

  /**
   * The time since the last refresh, but no more than the CPU time that the task's platform thread
   * has used in it, if that is known. The system may have run something else.
   */
  private static long usedSinceRefresh(Awaited resource, ThreadTask task, long now) {
    long used = Math.min(now - resource.refreshedAt, LONGEST_CHARGE_NANOS);
    Thread runner = CpuProbe.runnerOf(task.thread());
    long cpuTime = runner == null ? CpuProbe.UNKNOWN : CpuProbe.cpuTime(runner);
    long id = runner == null || cpuTime == CpuProbe.UNKNOWN ? 0 : runner.threadId();
    if (id != 0 && id == resource.chargedRunner) {
      used = Math.min(used, cpuTime - resource.chargedCpuTime);
    }
    resource.chargedRunner = id;
    resource.chargedCpuTime = cpuTime;
    return used;
  }

  private static void lapse(Awaited resource, long now) {
    Ledger.Details details = resource.ledger.details();
    Budget budget = details.budget != null ? details.budget : new Budget();
    details.budget = budget;
    budget.lapses = Math.min(budget.lapses + 1, TURNS_WITHOUT_REST);
    budget.lapsedAt = now;
    for (int i = resource.certain; i < resource.memberCount(); i++) {
      ThreadTask task = (ThreadTask) resource.member(i);
      if (Guesses.canBeHelped(task)) {
        budget.passedOver.add(new Tried(task, jobOf(task)));
      }
    }
    while (budget.passedOver.size() > MOST_PASSED_OVER) {
      budget.passedOver.removeFirst();
    }
    Counter.LAPSED_GUESSES.increment();
  }

  private boolean hasRested(long now) {
    return now - lapsedAt >= REST_NANOS;
  }

  private static int jobOf(ThreadTask task) {
    Extras extras = task.extrasIfAny();
    return extras == null ? 0 : extras.jobsDone;
  }

  /** The task that is using the priority, if any: the member, or one that it passes it on to. */
  private static @Nullable ThreadTask runningOnLoan(Task member, int priority) {
    Task task = member;
    for (int i = 0; i < CHAIN_FOLLOWED && task.effective() == priority && task.isBoosted(); i++) {
      if (((ThreadTask) task).isRunning()) {
        return (ThreadTask) task;
      }
      Resource awaited = task.awaited();
      if (awaited == null || awaited.memberCount() == 0) {
        return null;
      }
      task = awaited.member(0);
      for (int other = 1;
          other < awaited.memberCount() && !((ThreadTask) task).isRunning();
          other++) {
        task = awaited.member(other);
      }
    }
    return null;
  }
}
