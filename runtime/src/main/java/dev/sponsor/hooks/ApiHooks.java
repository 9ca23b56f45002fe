package dev.sponsor.hooks;

import dev.sponsor.jdk.Blockers;
import dev.sponsor.jdk.Threads;
import dev.sponsor.kinds.explicit.ExplicitSponsorClass;
import dev.sponsor.kinds.explicit.ExplicitSponsorClass.Policy;
import dev.sponsor.kinds.monitors.MonitorEvents;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.observe.Snapshots;
import dev.sponsor.sched.Polls;
import dev.sponsor.tasks.PriorityScopes;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.BasePriorities;
import org.jspecify.annotations.Nullable;

/** What the public API calls, besides {@link RuleHooks} and polls, when the agent is present. */
public final class ApiHooks {
  private ApiHooks() {}

  /** Tells whether the agent is present. */
  public static boolean isPresent() {
    return true;
  }

  /** The base priority of a thread. */
  public static int basePriority(Thread thread) {
    return named(thread).assignedPriority();
  }

  /** The effective priority of a thread, with every wait taken into account. */
  public static int effectivePriority(Thread thread) {
    ThreadTask task = named(thread);
    MonitorEvents.checkOwn(Tasks.current());
    Snapshots.settle();
    MonitorEvents.checkOwn(Tasks.current());
    return task.effective();
  }

  /** Stays a thread, or resumes it. */
  public static void setStayed(Thread thread, boolean stayed) {
    ThreadTask task = Tasks.of(thread);
    task.stayed = stayed;
    BasePriorities.update(task);
    CallSiteHooks.poll();
  }

  /** Keeps the current thread at that priority or above. */
  public static void raiseCeiling(int priority) {
    changeCeiling(priority, 1);
  }

  /** Undoes one {@link #raiseCeiling}. */
  public static void dropCeiling(int priority) {
    changeCeiling(priority, -1);
  }

  /** Makes a sponsor class with the policy of that number: 0 for all, 1 for any, 2 for max. */
  public static Object newSponsorClass(int policy) {
    return new ExplicitSponsorClass(
        policy == 0 ? Policy.ALL : policy == 1 ? Policy.ANY : Policy.MAX_PRIORITY);
  }

  /** Adds a thread to a sponsor class. */
  public static void addMember(Object sponsorClass, Thread thread) {
    ((ExplicitSponsorClass) sponsorClass).setMember(Tasks.of(thread), true);
  }

  /** Removes a thread from a sponsor class. */
  public static void removeMember(Object sponsorClass, Thread thread) {
    ((ExplicitSponsorClass) sponsorClass).setMember(Tasks.of(thread), false);
  }

  /** Makes the waiters of a semaphore or a future sponsor that class. */
  public static void direct(Object synchronizer, @Nullable Object sponsorClass) {
    Object key = Blockers.wokenBy(synchronizer, false);
    ExplicitSponsorClass.direct(
        key != null ? key : synchronizer, (ExplicitSponsorClass) sponsorClass);
  }

  /** Makes the current thread one that is neither preempted nor stayed. */
  public static void beginAtomic() {
    Polls.beginAtomic(Tasks.current());
  }

  /** Undoes one {@link #beginAtomic}, and gives way if that is due. */
  public static void endAtomic() {
    ThreadTask task = Tasks.current();
    Polls.endAtomic(task);
    if (RuntimeConfig.prioritiesMatter()) {
      task.askForAttention();
      CallSiteHooks.poll();
    }
  }

  private static void changeCeiling(int priority, int by) {
    ThreadTask task = Tasks.current();
    PriorityScopes.of(task).changeCeiling(priority, by);
    BasePriorities.update(task);
  }

  /** Rules on names are applied when a thread starts, and this one may not have. */
  private static ThreadTask named(Thread thread) {
    ThreadTask task = Tasks.of(thread);
    if (Threads.state(thread) == Thread.State.NEW && !task.infrastructure) {
      ThreadRules.apply(task);
    }
    return task;
  }
}
