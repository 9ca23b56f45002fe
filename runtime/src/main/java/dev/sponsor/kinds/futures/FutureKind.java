package dev.sponsor.kinds.futures;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jobs.DropCause;
import dev.sponsor.jobs.ForkedJobs;
import dev.sponsor.jobs.Job;
import dev.sponsor.jobs.JobLinks;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.jobs.Pool;
import dev.sponsor.kinds.explicit.ExplicitSponsorClass;
import dev.sponsor.kinds.pools.JobWaits;
import dev.sponsor.kinds.pools.PoolKind;
import dev.sponsor.kinds.signals.SignalKind;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.producers.ProducerSelector;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.tasks.TaskAttachment;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.ObjectUsages;
import dev.sponsor.usages.Signals;
import dev.sponsor.usages.Usage;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SponsorClassBuilder;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinTask;
import org.jspecify.annotations.Nullable;

/**
 * Futures. A waiter sponsors the task that computes the value; or the workers that stand between
 * that task and running; or, for a dependent stage, the producers of the sources that are pending.
 */
public final class FutureKind extends ResourceKind {
  public static final FutureKind INSTANCE = new FutureKind();

  /** The future that a task is about to park for. What it parks on does not say. */
  private static final class AwaitedFuture extends TaskAttachment {
    @Nullable Object future;
  }

  private FutureKind() {}

  /** Notes the future that the current task is about to park for, or that there is none. */
  public static void setAwaited(ThreadTask task, @Nullable Object future) {
    AwaitedFuture awaited = task.find(AwaitedFuture.class);
    if (awaited != null || future != null) {
      (awaited != null ? awaited : task.attach(new AwaitedFuture())).future = future;
    }
  }

  @Override
  public boolean claims(Object blocker) {
    return Futures.isFuture(blocker) || Futures.isSignaller(blocker);
  }

  @Override
  public @Nullable Object keyOf(ThreadTask task, Object blocker) {
    if (!Futures.isSignaller(blocker)) {
      return blocker;
    }
    AwaitedFuture awaited = task.find(AwaitedFuture.class);
    return awaited == null ? null : awaited.future;
  }

  /** Its stages are in the logs of the tasks that made them. */
  @Override
  public boolean needsListedTasks(Object key) {
    return key instanceof CompletableFuture;
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void collect(ContendedResource resource, SponsorClassBuilder members) {
    ArrayDeque<ObjectRecord> pending = new ArrayDeque<>();
    Set<ObjectRecord> seen = new HashSet<>();
    for (ObjectRecord record = resource.record;
        record != null && !members.isFull();
        record = pending.poll()) {
      members.examined(1);
      Object future = record.get();
      if (future == null || !Futures.isPending(future)) {
        continue;
      }
      ExplicitSponsorClass directed = ExplicitSponsorClass.of(record);
      if (directed != null) {
        directed.collect(resource, members);
      } else if (!collectProducer(resource, record, future, members)
          && !addSources(record, pending, seen, resource, members)) {
        ProducerSelector.collect(resource, record, Signals.FUTURE, false, members);
      }
    }
  }

  @Override
  public void describe(ResourceStateBuilder state) {
    ObjectRecord record = state.record();
    Object future = state.key;
    state.type = FutureWording.FUTURE;
    state.need = Need.ALL;
    if (!Futures.isPending(future)) {
      return;
    }
    state.timed = Futures.mayTimeOut(future);
    Thread runner = Futures.runner(future);
    Job job = JobLinks.producerOf(record);
    Pool waitersPool = PoolKind.poolOfWaiters(state);
    if (ExplicitSponsorClass.of(record) != null) {
      state.need = Need.UNKNOWN;
    } else if (runner != null) {
      state.link(Tasks.of(runner), true, job == null ? Sites.UNKNOWN : job.site);
    } else if (job != null) {
      JobWaits.describe(state, job);
    } else if (future instanceof ForkJoinTask && waitersPool != null) {
      // A fork leaves no record. It is in the pool of whoever joins it.
      JobWaits.describeQueued(state, waitersPool, future, Sites.UNKNOWN);
    } else if (!linkSources(state, record)) {
      SignalKind.describePromise(state);
      return;
    }
    if (isPromised(state, record)) {
      // Somebody means to complete it by hand, which ends the waits as a time-out would.
      state.timed = true;
    }
  }

  private static boolean collectProducer(
      ContendedResource resource, ObjectRecord record, Object future, SponsorClassBuilder members) {
    Thread runner = Futures.runner(future);
    Job job = JobLinks.producerOf(record);
    if (runner != null) {
      members.add(runner);
      return true;
    } else if (job != null) {
      return JobWaits.collect(resource, job, members);
    }
    if (!(future instanceof ForkJoinTask)) {
      return false;
    }
    // A fork leaves no record. It is in the pool of whoever joins it, or else in the common pool.
    Pool own = JobRunner.poolOf(resource.firstWaiter());
    boolean joinsOwn = own != null && own.forksAndJoins;
    Pool pool = joinsOwn ? own : ForkedJobs.commonPoolIfForked();
    if (pool != null) {
      JobWaits.collectWorkers(pool, future, joinsOwn ? null : resource.record, members);
    }
    return pool != null;
  }

  /** Queues the sources of a dependent stage. Returns false if it has none. */
  private static boolean addSources(
      ObjectRecord record,
      ArrayDeque<ObjectRecord> pending,
      Set<ObjectRecord> seen,
      ContendedResource resource,
      SponsorClassBuilder members) {
    StageSources stage = record.find(StageSources.class);
    if (stage == null || stage.count == 0) {
      return false;
    }
    boolean waiting = false;
    for (int i = 0; i < stage.count; i++) {
      ObjectRecord source = stage.sources[i];
      waiting |= Futures.isPending(source.get());
      if (seen.add(source)) {
        pending.add(source);
      }
    }
    if (!waiting || stage.needsOneSource) {
      collectCompleters(stage, resource, members);
    }
    return true;
  }

  /** Whoever has completed a source is about to fire the stage, or to fire others before it. */
  private static void collectCompleters(
      StageSources stage, ContendedResource resource, SponsorClassBuilder members) {
    for (int i = 0; i < stage.count; i++) {
      Job job = JobLinks.producerOf(stage.sources[i]);
      if (job != null && job.runner != null && !Futures.isPending(stage.sources[i].get())) {
        JobWaits.collect(resource, job, members);
      }
    }
  }

  /** Links the sources of a dependent stage. Returns false if it has none. */
  private static boolean linkSources(ResourceStateBuilder state, ObjectRecord record) {
    StageSources stage = record.find(StageSources.class);
    if (stage == null) {
      return false;
    }
    ObjectRecord[] sources = stage.copy();
    state.need = stage.needsOneSource ? Need.ANY : Need.ALL;
    for (ObjectRecord source : sources) {
      Object future = source.get();
      if (future != null && (state.need == Need.ANY || Futures.isPending(future))) {
        state.link(future, INSTANCE, true, Sites.UNKNOWN);
      }
    }
    if (state.links.isEmpty()) {
      linkCollected(state, sources);
    }
    return sources.length > 0;
  }

  private static void linkCollected(ResourceStateBuilder state, ObjectRecord[] sources) {
    for (ObjectRecord source : sources) {
      Job job = StageSources.droppedJob(source);
      DropCause drop = job == null ? null : job.fate();
      if (job != null && drop != null) {
        ResourceStateBuilder next = state.link(source, null, true, Sites.UNKNOWN);
        next.type = FutureWording.FUTURE;
        next.need = Need.ALL;
        next.name = "CompletableFuture@" + Integer.toHexString(source.hash);
        next.loss = drop.loss(job.site, false);

        return;
      }
    }
  }

  private static boolean isPromised(ResourceStateBuilder state, ObjectRecord record) {
    List<Usage> usages = ObjectUsages.in(record).all();
    for (Usage usage : usages == null ? List.<Usage>of() : usages) {
      if (usage.expected && !state.isAwaitedBy(usage.task)) {
        return true;
      }
    }
    return false;
  }
}
