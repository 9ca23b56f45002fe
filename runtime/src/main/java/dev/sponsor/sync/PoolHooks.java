package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pools;
import dev.sponsor.model.Priorities;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/** Called from the JDK's thread pools. */
public final class PoolHooks {
  private PoolHooks() {}

  /** The current thread submits work to a thread pool. */
  public static void submitting(ThreadPoolExecutor executor, @Nullable Object work) {
    ThreadTask task = Tasks.current();
    if (work == null || task.infrastructure) {
      return;
    }
    Extras extras = task.extrasIfAny();
    boolean awaitable =
        Futures.completedBy(work) != null || (extras != null && extras.handingOver != null);
    if (awaitable || Priorities.areMixed()) {
      task.extras().submitting = Jobs.submit(task, work, Pool.of(executor));
    }
    task.site = 0;
  }

  /** The current worker puts periodic work back in its pool's queue. It keeps its priority. */
  public static void repeating(ThreadPoolExecutor executor, Object work) {
    Extras extras = Tasks.current().extras();
    Job last = extras.job;
    if (last != null && last.work.refersTo(work)) {
      Job next = new Job(last.work, Pool.of(executor), last.priority, last.site);
      Submissions.add(next);
      last.work.producer = next;
      extras.submitting = next;
    }
  }

  /** That submission is over. The work may be in the pool's queue. */
  public static void submitted(ThreadPoolExecutor executor, Object work) {
    Job job = takeSubmission();
    Backlog backlog = job == null || job.pool == null ? null : job.pool.backlog;
    if (job != null
        && backlog != null
        && job.work.refersTo(work)
        && Engine.prioritiesMatter()
        && Backlog.canReorder(executor, work)) {
      backlog.add(job, work);
    }
  }

  /** That submission has thrown: in the queue, the thread factory or the handler of rejections. */
  public static void submissionFailed() {
    ThreadTask task = Tasks.current();
    task.site = 0;
    Job submitted = takeSubmission();
    // A later submission of the same work may have taken a refused job's place.
    boolean gone = submitted != null && submitted.state == Job.State.DROPPED && !submitted.refused;
    Job job = submitted == null || gone ? null : Jobs.refuse(submitted, false);
    Extras extras = task.extrasIfAny();
    if (extras != null) {
      job = job != null ? job : extras.rejected;
      extras.rejected = null;
    }
    if (job != null) {
      // The submitter knows, so there is nothing to report.
      job.work.producer = job.work.producer == job ? null : job.work.producer;
      Ledgers.release(job.work);
    }
  }

  private static @Nullable Job takeSubmission() {
    Extras extras = Tasks.current().extrasIfAny();
    Job job = extras == null ? null : extras.submitting;
    if (extras != null) {
      extras.submitting = null;
    }
    return job;
  }

  /** The current thread starts as a worker of a thread pool. */
  public static void workerRunning(ThreadPoolExecutor executor, Object worker) {
    jobTaken(Pools.firstTask(worker), executor);
  }

  /** The current worker wants work. Returns some if that should pass the head of the queue. */
  public static @Nullable Object betweenJobs(ThreadPoolExecutor executor) {
    ThreadTask task = Tasks.current();
    if (task.infrastructure) {
      return null;
    }
    Pool pool = poolOf(task, executor);
    Jobs.end(task, false);
    Backlog backlog = pool.backlog;
    return backlog == null || !Pools.letsWorkersTake(executor)
        ? null
        : backlog.takeAhead(Pools.queue(executor), pool);
  }

  /** The current worker has found work, or none. */
  public static void jobTaken(@Nullable Object work, ThreadPoolExecutor executor) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure) {
      Pool pool = poolOf(task, executor);
      if (work != null) {
        Jobs.begin(task, work, pool);
      }
    }
  }

  /** The current worker leaves its pool. */
  public static void workerLeaving(boolean threw) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure) {
      Jobs.end(task, threw);
    }
  }

  /** A worker joins its pool here if its thread's body hid that it is one. */
  private static Pool poolOf(ThreadTask worker, ThreadPoolExecutor executor) {
    Pool pool = worker.extras().pool;
    if (pool == null || !pool.executor.refersTo(executor)) {
      pool = Pool.of(executor);
      pool.hire(worker);
    }
    return pool;
  }
}
