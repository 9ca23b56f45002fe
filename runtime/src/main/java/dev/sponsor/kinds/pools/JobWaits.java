package dev.sponsor.kinds.pools;

import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jobs.DropCause;
import dev.sponsor.jobs.IdleWorkers;
import dev.sponsor.jobs.Job;
import dev.sponsor.jobs.JobPriorityIndex;
import dev.sponsor.jobs.Pool;
import dev.sponsor.jobs.Submissions;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.producers.GuessBudget;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.tasks.TaskEnding;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SponsorClassBuilder;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/** Whom a job waits for, and so whoever waits for the job: its runner, or its pool's workers. */
public final class JobWaits {
  private static final DropCause UNSEEN =
      new DropCause("something that emptied its queue", false, null);

  private JobWaits() {}

  /** Adds whoever a job is waiting for. Returns false if it is no longer anybody's. */
  public static boolean collect(ContendedResource resource, Job job, SponsorClassBuilder members) {
    ThreadTask runner = job.runner;
    Pool pool = job.pool;
    if (runner != null) {
      members.add(runner);
      return !runner.hasEnded();
    } else if (pool == null || !job.mayBeQueued()) {
      return false;
    }
    Object work = job.work.get();
    if (!Pools.isDelayed(work)) {
      collectWorkers(pool, work, job.refused ? resource.record : null, members);
      JobPriorityIndex index = pool.order();
      if (index != null
          && RuntimeConfig.isLending()
          && JobPriorityIndex.canReorder(pool.executor.get(), work)) {
        index.sponsor(job, resource);
      }
    }
    return true;
  }

  /**
   * Adds the worker that runs the work, or else all of them.
   *
   * @param budget whose budget pays, if it is only a guess that the pool has the work
   */
  public static void collectWorkers(
      Pool pool,
      @Nullable Object work,
      @Nullable ObjectRecord budget,
      SponsorClassBuilder members) {
    ThreadTask[] workers = pool.workers();
    ThreadTask runner = pool.runnerOf(work);
    members.examined(workers.length);
    members.add(runner);
    for (int i = 0; runner == null && i < workers.length; i++) {
      if (budget == null) {
        members.add(workers[i]);
      } else if (!GuessBudget.passesOver(budget, workers[i])) {
        members.guess(workers[i]);
      }
    }
  }

  /** Links a future to whoever its job waits for, or notes the loss of the job. */
  public static void describe(ResourceStateBuilder state, Job first) {
    Job again = first.state == Job.Phase.DROPPED ? Submissions.any(first.work) : null;
    Job job = again != null ? again : first;
    ThreadTask runner = job.runner;
    Pool pool = job.pool;
    Object work = job.work.get();
    DropCause drop = job.drop;
    if (drop != null && drop.how.equals(DropCause.CANCEL)) {
      state.loss = drop.loss(job.site, false);
    } else if (runner != null && !runner.hasEnded()) {
      // A thread or a wrapper that was given the work may pass it on to somebody else.
      state.link(runner, job.work.refersTo(state.key) || !first.wraps, job.site);
    } else if (runner != null && runner.crashed) {
      state.lose(new TaskEnding(runner.name, Sites.UNKNOWN, job.site, true), false, 1);
    } else if (pool == null || job.state == Job.Phase.DONE) {
      state.need = Need.UNKNOWN;
    } else if (job.state == Job.Phase.QUEUED || PoolKind.isQueued(state, pool, work, false)) {
      // A handler of rejections may have put it in the queue itself.
      describeQueued(state, pool, work, job.site);
    } else if (drop != null && pool.runnerOf(work) == null) {
      state.loss = drop.loss(job.site, false);
    }
  }

  /** The same, for work that has been given to a pool. */
  public static void describeQueued(
      ResourceStateBuilder state, Pool pool, @Nullable Object work, int site) {
    ThreadTask runner = pool.runnerOf(work);
    DropCause stopped = pool.stopped;
    if (runner != null) {
      state.link(runner, true, site);
    } else if (stopped != null) {
      state.loss = stopped.loss(site, false);
    } else if (!PoolKind.isQueued(state, pool, work, true) && !isAboutToTakeWork(pool)) {
      state.loss = UNSEEN.loss(site, true);
    } else if (!Pools.isDelayed(work)) {
      boolean certain = pool.executor.get() instanceof ThreadPoolExecutor;
      state.link(pool, PoolKind.INSTANCE, certain, site);
    }
  }

  /** Tells whether a worker may have work that it has not said that it has. */
  private static boolean isAboutToTakeWork(Pool pool) {
    for (ThreadTask worker : pool.workers()) {
      if (IdleWorkers.isIdle(worker)
          && (worker.activity() != Activity.PARKED || worker.isKeptOff())) {
        return true;
      }
    }
    return false;
  }
}
