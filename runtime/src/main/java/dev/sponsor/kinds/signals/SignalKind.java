package dev.sponsor.kinds.signals;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Blockers;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.jobs.Pool;
import dev.sponsor.kinds.explicit.ExplicitSponsorClass;
import dev.sponsor.kinds.pools.PoolKind;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.producers.DroppedJobTargets;
import dev.sponsor.producers.ProducerSelector;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.ObjectUsages;
import dev.sponsor.usages.Signals;
import dev.sponsor.usages.Usage;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SponsorClassBuilder;
import java.util.List;
import java.util.concurrent.Phaser;
import org.jspecify.annotations.Nullable;

/** Waits for an event that nobody owns: conditions, queues, latches and barriers. */
public class SignalKind extends ResourceKind {
  /** Whatever a thread parks on that no other kind knows. */
  public static final SignalKind PARK = new SignalKind();

  /** {@code CyclicBarrier.await}, whose key is the barrier's condition. */
  public static final SignalKind BARRIER = new SignalKind();

  /** For a kind that is built on this one. */
  protected SignalKind() {}

  @Override
  @GuardedBy("MODEL_LOCK")
  public void collect(ContendedResource resource, SponsorClassBuilder members) {
    Object key = resource.key();
    resource.collectWoken(members);
    boolean latch = Synchronizers.isLatch(key);
    if (latch && Synchronizers.count(key) == 0) {
      // An open latch wakes its waiters one by one, each through the one before.
      resource.collectFirstIfWoken(members);

    } else if (KnownProducers.collect(resource, members)) {
      return;
    } else if (latch || this == BARRIER || key instanceof Phaser) {
      ProducerSelector.collect(resource, resource.record, Signals.ARRIVE, true, members);
    } else {

      ProducerSelector.collect(
          resource, resource.record, Signals.ANY & ~Signals.NOTIFY, false, members);
    }
  }

  @Override
  public @Nullable Object keyOf(ThreadTask task, Object blocker) {
    return Blockers.shared(blocker);
  }

  @Override
  public boolean hasOwner() {
    return false;
  }

  /** A signal can come from anybody. It matters only if a producer failed, or a worker waits. */
  @Override
  public boolean canBeStuck(ContendedResource resource) {
    ObjectUsages past = ObjectUsages.in(resource.record);
    return (past.failedSignaller != null && !past.signallerEndedWell)
        || past.defaulter != null
        || DroppedJobTargets.lossOf(resource.record) != null
        || (JobRunner.isWorker(resource.firstWaiter()) && Synchronizers.isLatch(resource.key()));
  }

  @Override
  public void describe(ResourceStateBuilder state) {
    state.type = SignalWording.SIGNAL;
    if (Synchronizers.isLatch(state.key)) {
      state.type = SignalWording.LATCH;
      describePromise(state);
      return;
    }
    ObjectUsages past = ObjectUsages.in(state.record());
    List<Usage> usages = past.all();
    // Where one producer has come and gone in peace, so may the next.
    if (usages == null
        || ExplicitSponsorClass.of(state.record()) != null
        || past.signallerEndedWell) {
      return;
    }
    state.need = Need.ANY;
    for (Usage usage : usages) {
      if ((usage.signalled || usage.expected) && !state.isAwaitedBy(usage.task)) {
        state.link(usage.task, false, usage.site);
      }
    }
    state.lose(past.failedSignaller, false, 1);
  }

  /** A latch, or a future that is completed by hand: only what has not been done yet counts. */
  public static void describePromise(ResourceStateBuilder state) {
    ObjectUsages past = ObjectUsages.in(state.record());
    List<Usage> usages = past.all();
    state.need = usages == null ? Need.UNKNOWN : Need.ANY;
    if (usages == null) {
      return;
    }
    for (Usage usage : usages) {
      if (usage.expected && !state.isAwaitedBy(usage.task)) {
        state.link(usage.task, false, usage.site);
      }
    }
    Pool pool = PoolKind.poolOfWaiters(state);
    if (pool != null && PoolKind.isHandedToQueuedJob(state, pool)) {
      state.link(pool, PoolKind.INSTANCE, false, Sites.UNKNOWN);
    } else if (!past.promiseLapsed) {
      state.loss = DroppedJobTargets.lossOf(state.record());
      state.lose(past.defaulter, false, 1);
    }
  }
}
