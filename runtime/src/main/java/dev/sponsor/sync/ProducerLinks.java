package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Kind;
import dev.sponsor.model.Snapshot.Link;
import dev.sponsor.model.Snapshot.Need;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/** Fills in the sketches of resources that tasks produce: futures, signals and pools' workers. */
final class ProducerLinks {
  private static final int QUEUED_JOBS_READ = 64;

  private static final Drop UNSEEN = new Drop("something that emptied its queue", false, null);

  private final SnapshotBuilder builder;

  /** What each pool has queued, or null where that cannot be read. */
  private final IdentityHashMap<Pool, @Nullable Set<Object>> queues = new IdentityHashMap<>();

  ProducerLinks(SnapshotBuilder builder) {
    this.builder = builder;
  }

  void ofFuture(Sketch sketch, Ledger ledger, List<ThreadTask> waiters) {
    Object future = sketch.key;
    sketch.kind = Kind.FUTURE;
    sketch.need = Need.ALL;
    if (!Futures.isPending(future)) {
      return;
    }
    sketch.timed = Futures.mayTimeOut(future);
    Thread runner = Futures.runner(future);
    Job job = ledger.producer;
    Pool waitersPool = poolOf(waiters);
    if (ledger.directed() != null) {
      sketch.need = Need.UNKNOWN;
    } else if (runner != null) {
      builder.link(sketch, Tasks.of(runner), true, job == null ? Sites.UNKNOWN : job.site);
    } else if (job != null) {
      ofJob(sketch, ledger, job);
    } else if (future instanceof ForkJoinTask && waitersPool != null) {
      // A fork leaves no record. It is in the pool of whoever joins it.
      ofQueued(sketch, waitersPool, future, Sites.UNKNOWN);
    } else if (!linkSources(sketch, ledger)) {
      ofPromise(sketch, ledger, waitersPool);
      return;
    }
    if (isPromised(sketch, ledger)) {
      // Somebody means to complete it by hand, which ends the waits as a time-out would.
      sketch.timed = true;
    }
  }

  void ofSignal(Sketch sketch, Ledger ledger, List<ThreadTask> waiters) {
    boolean notification = sketch.adapter == SignalAdapter.NOTIFICATION;
    sketch.kind = notification ? Kind.NOTIFICATION : Kind.SIGNAL;
    if (Synchronizers.isLatch(sketch.key)) {
      ofPromise(sketch, ledger, poolOf(waiters));
      return;
    }
    Ledger.Details details = ledger.detailsIfAny();
    List<Role> roles = HolderLinks.rolesOf(ledger);
    // Where one producer has come and gone in peace, so may the next.
    if (roles == null
        || ledger.directed() != null
        || (details != null && details.signallerEndedWell)) {
      return;
    }
    sketch.need = Need.ANY;
    for (Role role : roles) {
      if ((role.signalled || role.expected) && !builder.waitsFor(role.task, sketch)) {
        builder.link(sketch, role.task, false, role.site);
      }
    }
    sketch.lose(details == null ? null : details.failedSignaller, false, 1);
  }

  /** A latch, or a future that is completed by hand: only what has not been done yet counts. */
  private void ofPromise(Sketch sketch, Ledger ledger, @Nullable Pool waitersPool) {
    List<Role> roles = HolderLinks.rolesOf(ledger);
    sketch.need = roles == null ? Need.UNKNOWN : Need.ANY;
    if (roles == null) {
      return;
    }
    for (Role role : roles) {
      if (role.expected && !builder.waitsFor(role.task, sketch)) {
        builder.link(sketch, role.task, false, role.site);
      }
    }
    Ledger.Details details = ledger.detailsIfAny();
    if (waitersPool != null && isHandedToQueuedJob(sketch.key, waitersPool)) {
      sketch.links.add(Link.resource(sketchOf(waitersPool).index, false, null));
    } else if (details != null && !ledger.promiseLapsed) {
      sketch.loss = details.droppedProducer;
      sketch.lose(details.defaulter, false, 1);
    }
  }

  private void ofJob(Sketch sketch, Ledger ledger, Job first) {
    Job again = first.state == Job.State.DROPPED ? Submissions.any(first.work) : null;
    Job job = again != null ? again : first;
    ThreadTask runner = job.runner;
    Pool pool = job.pool;
    Object work = job.work.get();
    Drop drop = job.drop;
    if (drop != null && drop.how.equals(Drop.CANCEL)) {
      sketch.loss = drop.loss(job.site, false);
    } else if (runner != null && !runner.hasEnded()) {
      // A thread or a wrapper that was given the work may pass it on to somebody else.
      builder.link(sketch, runner, job.work == ledger || !first.wraps, job.site);
    } else if (runner != null && runner.crashed) {
      sketch.lose(new Ledger.Ending(runner.name, Sites.UNKNOWN, job.site, true), false, 1);
    } else if (pool == null || job.state == Job.State.DONE) {
      sketch.need = Need.UNKNOWN;
    } else if (job.state == Job.State.QUEUED || isQueued(pool, work, false)) {
      // A handler of rejections may have put it in the queue itself.
      ofQueued(sketch, pool, work, job.site);
    } else if (drop != null && runnerOf(pool, work) == null) {
      sketch.loss = drop.loss(job.site, false);
    }
  }

  private void ofQueued(Sketch sketch, Pool pool, @Nullable Object work, int site) {
    ThreadTask runner = runnerOf(pool, work);
    Drop stopped = pool.stopped;
    if (runner != null) {
      builder.link(sketch, runner, true, site);
    } else if (stopped != null) {
      sketch.loss = stopped.loss(site, false);
    } else if (!isQueued(pool, work, true) && !isAboutToTakeWork(pool)) {
      sketch.loss = UNSEEN.loss(site, true);
    } else if (!Pools.isDelayed(work)) {
      boolean certain = pool.executor.get() instanceof ThreadPoolExecutor;
      sketch.links.add(Link.resource(sketchOf(pool).index, certain, Sites.line(site)));
    }
  }

  private Sketch sketchOf(Pool pool) {
    Sketch sketch = builder.sketch(pool, null);
    if (sketch.kind != Kind.POOL) {
      Object executor = pool.executor.get();
      ThreadTask[] workers = pool.workers();
      sketch.kind = Kind.POOL;
      sketch.need = Need.ANY;
      sketch.name = Places.identify(executor != null ? executor : pool);
      boolean full =
          executor instanceof ThreadPoolExecutor threads && !Pools.canGrow(threads, workers.length);
      for (ThreadTask worker : workers) {
        builder.link(sketch, worker, full, Sites.UNKNOWN);
      }
    }
    return sketch;
  }

  /** Links the sources of a dependent stage. Returns false if it has none. */
  private boolean linkSources(Sketch sketch, Ledger ledger) {
    Ledger.Details details = ledger.detailsIfAny();
    if (details == null) {
      return false;
    }
    Ledger[] sources = sourcesOf(details);
    sketch.need = details.needsOneSource ? Need.ANY : Need.ALL;
    for (Ledger source : sources) {
      Object future = source.get();
      if (future != null && (sketch.need == Need.ANY || Futures.isPending(future))) {
        Sketch next = builder.sketch(future, FutureAdapter.INSTANCE);
        sketch.links.add(Link.resource(next.index, true, null));
      }
    }
    if (sketch.links.isEmpty()) {
      linkCollected(sketch, sources);
    }
    return sources.length > 0;
  }

  private void linkCollected(Sketch sketch, Ledger[] sources) {
    for (Ledger source : sources) {
      Job job = source.droppedSource();
      Drop drop = job == null ? null : job.fate();
      if (job != null && drop != null) {
        Sketch next = builder.sketch(source, null);
        next.kind = Kind.FUTURE;
        next.need = Need.ALL;
        next.name = "CompletableFuture@" + Integer.toHexString(source.hash);
        next.loss = drop.loss(job.site, false);
        sketch.links.add(Link.resource(next.index, true, null));
        return;
      }
    }
  }

  private static Ledger[] sourcesOf(Ledger.Details details) {
    Pinning.enter();
    try {
      synchronized (Waits.MODEL) {
        return Arrays.copyOf(details.sources, details.sourceCount);
      }
    } finally {
      Pinning.exit();
    }
  }

  private boolean isPromised(Sketch sketch, Ledger ledger) {
    List<Role> roles = HolderLinks.rolesOf(ledger);
    for (Role role : roles == null ? List.<Role>of() : roles) {
      if (role.expected && !builder.waitsFor(role.task, sketch)) {
        return true;
      }
    }
    return false;
  }

  /** Tells whether a queued job that is unlike the running ones was given the future or latch. */
  private boolean isHandedToQueuedJob(Object key, Pool pool) {
    Set<Object> queued = queueOf(pool);
    int read = 0;
    for (Object work : queued == null ? Set.of() : queued) {
      if (read++ == QUEUED_JOBS_READ) {
        break;
      }
      for (Object handed : Handouts.of(work)) {
        if (handed == key && !runsTheLike(pool, Futures.unwrap(work))) {
          return true;
        }
      }
    }
    return false;
  }

  private static boolean runsTheLike(Pool pool, Object code) {
    for (ThreadTask worker : pool.workers()) {
      Object running = worker.extras().code;
      if (running != null && running.getClass() == code.getClass()) {
        return true;
      }
    }
    return false;
  }

  private boolean isQueued(Pool pool, @Nullable Object work, boolean ifUnknown) {
    Set<Object> queued = queueOf(pool);
    return queued == null ? ifUnknown : queued.contains(work);
  }

  private @Nullable Set<Object> queueOf(Pool pool) {
    if (!queues.containsKey(pool)) {
      Set<Object> queued = null;
      List<Object> contents =
          pool.executor.get() instanceof ThreadPoolExecutor executor
              ? Pools.queueContents(Pools.queue(executor))
              : null;
      if (contents != null) {
        queued = Collections.newSetFromMap(new IdentityHashMap<>());
        queued.addAll(contents);
      }
      queues.put(pool, queued);
    }
    return queues.get(pool);
  }

  private static @Nullable ThreadTask runnerOf(Pool pool, @Nullable Object work) {
    for (ThreadTask worker : work == null ? new ThreadTask[0] : pool.workers()) {
      if (work != null && worker.extras().isRunning(work)) {
        return worker;
      }
    }
    return null;
  }

  /** Tells whether a worker may have work that it has not said that it has. */
  private static boolean isAboutToTakeWork(Pool pool) {
    for (ThreadTask worker : pool.workers()) {
      if (worker.isIdleWorker() && (worker.activity() != Activity.PARKED || worker.isKeptOff())) {
        return true;
      }
    }
    return false;
  }

  private static @Nullable Pool poolOf(List<ThreadTask> waiters) {
    for (ThreadTask waiter : waiters) {
      Extras extras = waiter.extrasIfAny();
      if (extras != null && extras.pool != null) {
        return extras.pool;
      }
    }
    return null;
  }
}
