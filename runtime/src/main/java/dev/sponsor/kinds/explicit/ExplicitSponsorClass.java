package dev.sponsor.kinds.explicit;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.heap.PrunedSet;
import dev.sponsor.model.Resource;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.tasks.LiveTasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.ResourceKinds;
import dev.sponsor.waits.SponsorClassBuilder;
import dev.sponsor.waits.WaitModel;
import dev.sponsor.waits.Waits;
import org.jspecify.annotations.Nullable;

/** A sponsor class whose members the user names, through the API or a rule. */
public final class ExplicitSponsorClass implements ModelLock {
  public enum Policy {
    ALL,
    ANY,
    MAX_PRIORITY
  }

  /** For waits whose key is the class itself. */
  public static final ResourceKind KIND =
      new ResourceKind() {
        @Override
        @GuardedBy("MODEL_LOCK")
        public void collect(ContendedResource resource, SponsorClassBuilder members) {
          ((ExplicitSponsorClass) resource.key()).collect(resource, members);
        }
      };

  private static final class Direction extends RecordAttachment {
    volatile @Nullable ExplicitSponsorClass to;
  }

  private final Policy policy;

  @GuardedBy("MODEL_LOCK")
  private final LiveTasks tasks = new LiveTasks(MODEL_LOCK);

  @GuardedBy("MODEL_LOCK")
  private final PrunedSet<ContendedResource> sponsors =
      new PrunedSet<>(MODEL_LOCK) {
        @Override
        protected boolean isStale(ContendedResource sponsor) {
          return sponsor.levels() == 0;
        }
      };

  private volatile boolean empty = true;

  public ExplicitSponsorClass(Policy policy) {
    this.policy = policy;
  }

  /** The class that the program has told an object's waiters to sponsor, if any. */
  public static @Nullable ExplicitSponsorClass of(ObjectRecord record) {
    Direction direction = record.find(Direction.class);
    return direction == null ? null : direction.to;
  }

  /** Makes the object's waiters sponsor that class, or whoever they otherwise would. */
  public static void direct(Object key, @Nullable ExplicitSponsorClass sponsored) {
    ObjectRecord record = ObjectTable.of(key);
    record.attach(new Direction()).to = sponsored;
    if (record.awaited instanceof ContendedResource resource) {
      Waits.refreshNow(resource);
    }
  }

  /** Adds or removes a task. Waiters sponsor it, or stop, before this returns. */
  public void setMember(ThreadTask task, boolean member) {
    if (!member && empty) {
      return;
    }
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        if (!(member ? tasks.add(task) : tasks.remove(task) != null)) {
          return;
        }
        empty = tasks.size() == 0;
        sponsors.prune();
        for (ContendedResource sponsor : sponsors.copy()) {
          WaitModel.refreshIfCheap(sponsor);
        }
      }

    } finally {
      WaitModel.endUpdate();
    }
  }

  /** Adds the members that the policy picks. */
  @GuardedBy("MODEL_LOCK")
  public void collect(ContendedResource sponsor, SponsorClassBuilder members) {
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

  private boolean isBetter(ThreadTask task, ThreadTask chosen, ContendedResource sponsor) {
    boolean helps = helps(task, sponsor);
    if (helps != helps(chosen, sponsor)) {
      return helps;
    }
    int ahead = policy == Policy.ANY ? 0 : urgency(task, sponsor) - urgency(chosen, sponsor);
    // Among equals it stays with its choice, so that one of them gets to the end.
    return ahead > 0 || (ahead == 0 && isSponsored(task, sponsor) && !isSponsored(chosen, sponsor));
  }

  private static boolean helps(ThreadTask task, ContendedResource sponsor) {
    return task.awaited() != sponsor && ResourceKinds.canBeHelped(task);
  }

  /** The task's effective priority, leaving out what this sponsor lends it. */
  private static int urgency(ThreadTask task, ContendedResource sponsor) {
    int urgency = task.base();
    if (task.isBoosted()) {
      for (Resource other : task.sponsors()) {
        urgency = other == sponsor ? urgency : Math.max(urgency, other.top());
      }
    }
    return urgency;
  }

  private static boolean isSponsored(ThreadTask task, ContendedResource sponsor) {
    return task.hasSponsors() && task.sponsors().contains(sponsor);
  }
}
