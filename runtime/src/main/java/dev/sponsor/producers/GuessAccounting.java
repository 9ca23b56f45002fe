package dev.sponsor.producers;

import dev.sponsor.model.Counter;
import dev.sponsor.model.Resource;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Task;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.timing.CpuMeter;
import dev.sponsor.usages.ObjectUsages;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.GuessPolicy;
import dev.sponsor.waits.ResourceKinds;
import org.jspecify.annotations.Nullable;

/** Charges the CPU time of a resource's guessed members to its object's {@link GuessBudget}. */
public final class GuessAccounting implements GuessPolicy {
  static final long LIMIT_NANOS = RuntimeConfig.settings().guess().toNanos();

  // Members are looked at on every tick while their priority matters.
  private static final long LONGEST_CHARGE_NANOS = 20_000_000;
  private static final int CHAIN_FOLLOWED = 16;

  /** It has no state of its own. */
  public GuessAccounting() {}

  @Override
  public void opened(ContendedResource resource, long now) {
    GuessBudget budget = resource.record.find(GuessBudget.class);
    if (budget != null) {
      budget.renew(now);
    }
  }

  @Override
  public boolean charge(ContendedResource resource, long now) {
    GuessBudget budget = resource.record.find(GuessBudget.class);
    if (ObjectUsages.in(resource.record).takeProgress() && budget != null) {
      budget.refill();
    }
    ThreadTask user = null;
    for (int i = resource.certain; i < resource.memberCount() && user == null; i++) {
      user = runningOnLoan(resource.member(i), resource.top());
    }
    if (user != null) {
      budget = budget != null ? budget : resource.record.attach(new GuessBudget(LIMIT_NANOS));
      spend(budget, resource, user, now);
    } else if (budget != null && resource.certain < resource.memberCount()) {
      budget.meter.reset();
    }
    return budget == null ? LIMIT_NANOS > 0 : budget.allowsGuesses(now);
  }

  /**
   * Charges the time since the last refresh, less what the system is known to have given to others.
   */
  private static void spend(
      GuessBudget budget, ContendedResource resource, ThreadTask user, long now) {
    long elapsed = Math.min(now - resource.refreshedAt, LONGEST_CHARGE_NANOS);
    long used = budget.meter.sample(user.thread());
    if (!budget.spend(used == CpuMeter.UNKNOWN ? elapsed : Math.min(used, elapsed), now)) {
      return;
    }
    for (int i = resource.certain; i < resource.memberCount(); i++) {
      if (resource.member(i) instanceof ThreadTask task && ResourceKinds.canBeHelped(task)) {
        budget.passOver(task);
      }
    }
    Counter.LAPSED_GUESSES.increment();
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
