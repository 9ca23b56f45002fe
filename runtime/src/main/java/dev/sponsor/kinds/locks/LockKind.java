package dev.sponsor.kinds.locks;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jobs.IdleWorkers;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.producers.ProducerSelector;
import dev.sponsor.tasks.TaskEnding;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.ObjectUsages;
import dev.sponsor.usages.Signals;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SponsorClassBuilder;
import java.util.List;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.StampedLock;

/** Exclusive, read-write and stamped locks, and a program's own subclasses of the JDK's queues. */
public final class LockKind extends ResourceKind {
  public static final LockKind INSTANCE = new LockKind();

  private LockKind() {}

  @Override
  public boolean claims(Object blocker) {
    return blocker instanceof StampedLock
        || (blocker instanceof AbstractOwnableSynchronizer
            && !Synchronizers.isSemaphore(blocker)
            && !Synchronizers.isLatch(blocker));
  }

  @Override
  public boolean overridesIntent() {
    return true;
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void collect(ContendedResource resource, SponsorClassBuilder members) {
    Object sync = resource.key();
    Thread owner = Synchronizers.owner(sync);
    if (owner != null) {
      members.add(owner);
      return;
    }
    resource.collectWoken(members);
    boolean shared = Synchronizers.isReadWrite(sync) || sync instanceof StampedLock;
    if (shared) {
      Holders.collect(resource.record, members);
    } else if (!Synchronizers.isLock(sync)) {
      ProducerSelector.collect(resource, resource.record, Signals.ANY, true, members);
    }
    resource.collectFirstIfWoken(members);
  }

  @Override
  public void describe(ResourceStateBuilder state) {
    Object sync = state.key;
    Thread owner = Synchronizers.owner(sync);
    boolean readWrite = Synchronizers.isReadWrite(sync);
    state.type = LockWording.LOCK;
    if (owner != null) {
      state.need = Need.ALL;
      // The program's own synchronizer may let anybody release it.
      describeOwner(state, Tasks.of(owner), readWrite || Synchronizers.isLock(sync));
    } else if ((readWrite || sync instanceof StampedLock)
        && !ObjectUsages.in(state.record()).passedOn) {
      state.type = readWrite ? LockWording.READ_LOCK : LockWording.LOCK;
      // A stamp belongs to no thread.
      Holders.link(state, Need.ALL, readWrite);
      for (ThreadTask waiter : state.waiters) {
        // Readers wait only behind a writer, and get in if that gives up.
        state.timed |= waiter.parkIsTimed && waiter.request >= 0 && hasReader(state.waiters);
      }
    }
  }

  private static void describeOwner(ResourceStateBuilder state, ThreadTask owner, boolean certain) {
    HeldLock note = HeldLock.find(owner, state.key);
    int site = note == null ? Sites.UNKNOWN : note.site;

    boolean jobEnded = note != null && note.jobsDone != owner.jobsDone;
    boolean jobFailed = note != null && jobEnded && note.jobFailed;
    if (owner.hasEnded() || owner.activity() == Activity.NOT_ALIVE) {
      // It may have unlocked just before it ended.
      Thread last = Synchronizers.owner(state.key);
      if (last != null && Tasks.of(last) == owner) {
        int origin = JobRunner.isWorker(owner) ? Sites.UNKNOWN : owner.startSite;
        state.lose(
            new TaskEnding(owner.name, site, origin, owner.crashed || jobFailed), certain, 1);
      }
    } else if (jobEnded || IdleWorkers.isParkedIdle(owner, state.snapshot)) {
      // A later job on the same worker could unlock it, but not one that follows a failure.
      TaskEnding job = new TaskEnding(owner.name, site, Sites.UNKNOWN, jobFailed);
      state.lose(job, certain && jobFailed, 1);
    } else {
      state.link(owner, certain, site);
    }
  }

  private static boolean hasReader(List<ThreadTask> waiters) {
    for (ThreadTask waiter : waiters) {
      if (waiter.request < 0) {
        return true;
      }
    }
    return false;
  }
}
