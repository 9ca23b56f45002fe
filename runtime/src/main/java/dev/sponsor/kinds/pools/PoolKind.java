package dev.sponsor.kinds.pools;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.jobs.Pool;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.producers.DroppedJobTargets;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SponsorClassBuilder;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/**
 * A free worker of a pool. Nobody parks on it: a queued job needs it, for whoever waits for that.
 */
public final class PoolKind extends ResourceKind {
  public static final PoolKind INSTANCE = new PoolKind();

  private static final int QUEUED_JOBS_READ = 64;
  private static final Object UNREADABLE = new Object();

  private PoolKind() {}

  @Override
  public void collect(ContendedResource resource, SponsorClassBuilder members) {}

  @Override
  public void describe(ResourceStateBuilder state) {
    Pool pool = (Pool) state.key;
    Object executor = pool.executor.get();
    ThreadTask[] workers = pool.workers();
    state.type = PoolWording.POOL;
    state.need = Need.ANY;
    state.name = DisplayNames.identify(executor != null ? executor : pool);
    boolean full =
        executor instanceof ThreadPoolExecutor threads && !Pools.canGrow(threads, workers.length);
    for (ThreadTask worker : workers) {
      state.link(worker, full, Sites.UNKNOWN);
    }
  }

  /** The pool of the first of the resource's waiters that is a worker. */
  public static @Nullable Pool poolOfWaiters(ResourceStateBuilder state) {
    for (ThreadTask waiter : state.waiters) {
      Pool pool = JobRunner.poolOf(waiter);
      if (pool != null) {
        return pool;
      }
    }
    return null;
  }

  /** Tells whether a queued job that is unlike the running ones was given the future or latch. */
  public static boolean isHandedToQueuedJob(ResourceStateBuilder state, Pool pool) {
    Set<?> queued = queueOf(state, pool);
    int read = 0;
    for (Object work : queued == null ? Set.of() : queued) {
      if (read++ == QUEUED_JOBS_READ) {
        break;
      }
      for (Object handed : DroppedJobTargets.promisedBy(work)) {
        if (handed == state.key && !runsTheLike(pool, Futures.unwrap(work))) {
          return true;
        }
      }
    }
    return false;
  }

  static boolean isQueued(
      ResourceStateBuilder state, Pool pool, @Nullable Object work, boolean ifUnknown) {
    Set<?> queued = queueOf(state, pool);
    return queued == null ? ifUnknown : queued.contains(work);
  }

  private static boolean runsTheLike(Pool pool, Object code) {
    for (ThreadTask worker : pool.workers()) {
      Object running = JobRunner.of(worker).code;
      if (running != null && running.getClass() == code.getClass()) {
        return true;
      }
    }
    return false;
  }

  /** What the pool has queued, or null where that cannot be read. */
  private static @Nullable Set<?> queueOf(ResourceStateBuilder state, Pool pool) {
    Map<Object, Object> cache = state.snapshot.cache();
    if (!cache.containsKey(pool)) {
      List<Object> contents =
          pool.executor.get() instanceof ThreadPoolExecutor executor
              ? Pools.queueContents(Pools.queue(executor))
              : null;
      Set<Object> queued = Collections.newSetFromMap(new IdentityHashMap<>());
      queued.addAll(contents == null ? List.of() : contents);
      cache.put(pool, contents == null ? UNREADABLE : queued);
    }
    return cache.get(pool) instanceof Set<?> queued ? queued : null;
  }
}
