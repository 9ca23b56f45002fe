package dev.sponsor.sync;

import dev.sponsor.heap.PrunedSet;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Resource;
import dev.sponsor.sched.Scheduler;

/** A sponsor class whose members the user names, through the API or a rule. */
final class TaskClass {
  enum Policy {
    ALL,
    ANY,
    MAX_PRIORITY
  }

  /** For waits whose key is the class itself. */
  static final Adapter ADAPTER =
      new Adapter() {
        @Override
        public void collect(Awaited resource, Members members) {
          ((TaskClass) resource.key()).collect(resource, members);
        }
      };

  private final Policy policy;

  // Guarded by the model's monitor.
  private final LiveTasks tasks = new LiveTasks(Waits.MODEL);
  private final PrunedSet<Awaited> sponsors =
      new PrunedSet<>(Waits.MODEL) {
        @Override
        protected boolean isStale(Awaited sponsor) {
          return sponsor.levels() == 0;
        }
      };

  private volatile boolean empty = true;

  TaskClass(Policy policy) {
    this.policy = policy;
  }

  /** Adds or removes a task. Waiters sponsor it, or stop, before this returns. */
  void setMember(ThreadTask task, boolean member) {
    if (!member && empty) {
      return;
    }
    Pinning.enter();
    try {
      synchronized (Waits.MODEL) {
        if (!(member ? tasks.add(task) : tasks.remove(task) != null)) {
          return;
        }
        empty = tasks.size() == 0;
        sponsors.prune();
        for (Awaited sponsor : sponsors.copy()) {
          Waits.refreshIfCheap(sponsor);
        }
        Waits.linkChains();
      }
      Scheduler.applyRanks();
    } finally {
      Pinning.exit();
    }
  }

  /** Adds the members that the policy picks. */
  void collect(Awaited sponsor, Members members) {
    sponsors.add(sponsor);
    members.examined(tasks.size());
    ThreadTask chosen = null;
    for (ThreadTask task : tasks) {
      if (policy == Policy.ALL) {
        members.add(task);
      } else if (!task.hasEnded() && (chosen == null || isBetter(task, chosen, sponsor))) {
        chosen = task;
      }
    }
    members.add(chosen);
  }

  private boolean isBetter(ThreadTask task, ThreadTask chosen, Awaited sponsor) {
    boolean helps = helps(task, sponsor);
    if (helps != helps(chosen, sponsor)) {
      return helps;
    }
    int ahead = policy == Policy.ANY ? 0 : urgency(task, sponsor) - urgency(chosen, sponsor);
    // Among equals it stays with its choice, so that one of them gets to the end.
    return ahead > 0 || (ahead == 0 && isSponsored(task, sponsor) && !isSponsored(chosen, sponsor));
  }

  private static boolean helps(ThreadTask task, Awaited sponsor) {
    return task.awaited() != sponsor && Guesses.canBeHelped(task);
  }

  /** The task's effective priority, leaving out what this sponsor lends it. */
  private static int urgency(ThreadTask task, Awaited sponsor) {
    int urgency = task.base();
    if (task.isBoosted()) {
      for (Resource other : task.sponsors()) {
        urgency = other == sponsor ? urgency : Math.max(urgency, other.top());
      }
    }
    return urgency;
  }

  private static boolean isSponsored(ThreadTask task, Awaited sponsor) {
    return task.hasSponsors() && task.sponsors().contains(sponsor);
  }
}
