package dev.sponsor.hooks;

import dev.sponsor.jdk.Classes;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jobs.DropCause;
import dev.sponsor.jobs.Job;
import dev.sponsor.jobs.JobLinks;
import dev.sponsor.jobs.Jobs;
import dev.sponsor.jobs.Pool;
import dev.sponsor.jobs.Submitter;
import dev.sponsor.model.Sites;
import dev.sponsor.producers.DroppedJobTargets;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/**
 * Called from the JDK wherever submitted work is given up. Finding the caller's line takes
 * microseconds, so that is done only for work that leaves something pending.
 */
public final class DropHooks {

  private DropHooks() {}

  /** A thread pool is about to pass work to its handler of rejections. */
  public static void rejecting(Object work, Object handler) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure) {
      Submitter submitter = Submitter.of(task);
      Job submitted = submitter.submitting;
      // None of the JDK's own handlers puts the work in the queue.
      boolean mayQueue = !Classes.isOfJavaBase(handler.getClass());
      Job job =
          submitted != null && submitted.work.refersTo(work)
              ? Jobs.refuse(submitted, mayQueue)
              : null;
      submitter.submitting = mayQueue ? job : null;
      submitter.rejected = job;
      // A handler that submits it again does so for the same line.
      task.site = job == null ? Sites.UNKNOWN : job.site;
    }
  }

  /** The handler has returned. It may have run the work, or submitted it again. */
  public static void rejected(ThreadPoolExecutor executor, Object work, Object handler) {
    ThreadTask task = Tasks.current();
    task.site = Sites.UNKNOWN;
    Submitter submitter = Submitter.of(task);
    Job job =
        submitter.rejected != null && submitter.rejected.work.refersTo(work)
            ? submitter.rejected
            : null;
    submitter.rejected = null;
    noteRejection(executor, work, job, handler.getClass());
    release(job);
  }

  private static void noteRejection(
      ThreadPoolExecutor executor, Object work, @Nullable Job job, Class<?> policy) {
    boolean runsOrRetries =
        policy == ThreadPoolExecutor.CallerRunsPolicy.class
            || policy == ThreadPoolExecutor.DiscardOldestPolicy.class;
    if (runsOrRetries && !Pools.isEnding(executor)) {
      return;
    }
    // A handler of the program's own may keep the work for later.
    boolean discards = runsOrRetries || policy == ThreadPoolExecutor.DiscardPolicy.class;
    boolean awaited = job != null && leavesPending(job, work);
    if (awaited || (discards && DroppedJobTargets.mayBeAwaited(work))) {
      String line = job == null ? null : Sites.line(job.site);
      String how = Classes.isOfJavaBase(policy) ? policy.getSimpleName() : "a rejection handler";
      DropCause drop =
          line != null ? new DropCause(how, discards, line) : DropCause.here(how, discards);
      record(drop, awaited ? job : null, work, discards);
    }
  }

  /** {@code DiscardOldestPolicy} has taken the head of a pool's queue. */
  public static void displaced(@Nullable Object work, ThreadPoolExecutor executor) {
    if (work != null) {
      drop(List.of(work), Pool.of(executor), "DiscardOldestPolicy");
    }
  }

  /** {@code remove} has looked for work in a pool's queue. */
  public static void removed(boolean found, ThreadPoolExecutor executor, @Nullable Object work) {
    if (found && work != null && !Tasks.current().infrastructure) {
      drop(List.of(work), Pool.of(executor), "remove");
    }
  }

  /** {@code shutdownNow} returns the work that will not run. */
  public static void drained(List<?> works, ThreadPoolExecutor executor) {
    drop(works, Pool.of(executor), "shutdownNow");
  }

  /** A queue is about to be cleared. It may be a pool's. */
  public static void clearing(Object queue) {
    Pool pool = Pool.ofQueue(queue);
    List<Object> works = pool == null ? null : Pools.queueContents(queue);
    if (pool != null && works != null) {
      drop(works, pool, "clear");
    }
  }

  /** A fork-join pool is about to cancel everything that is queued in it. */
  public static void stopping(ForkJoinPool executor) {
    if (executor != ForkJoinPool.commonPool()) {
      Pool.of(executor).stopped = DropCause.here("shutdownNow", true);
      DropCause.noteDrop();
    }
  }

  /** The current thread is about to cancel a {@code FutureTask}. */
  public static void cancelling(Object work) {
    // Scheduled work is cancelled as a matter of course, when what it guards against has not come.
    if (Pools.isScheduled(work) || !Futures.isPending(work) || Futures.runner(work) != null) {
      return;
    }
    Job job = JobLinks.producerOf(ObjectTable.find(work));
    if (job != null) {
      Jobs.adoptWrapped(work, job);
    }
    if ((job != null && job.wraps) || DroppedJobTargets.mayBeAwaited(work)) {
      record(DropCause.here(DropCause.CANCEL, true), job, work, true);
    }
  }

  private static void drop(List<?> works, Pool pool, String how) {
    DropCause drop = null;
    for (Object work : works) {
      Job job = Jobs.drop(work, pool);
      boolean awaited = job != null && leavesPending(job, work);
      if (awaited || DroppedJobTargets.mayBeAwaited(work)) {
        drop = drop != null ? drop : DropCause.here(how, true);
        record(drop, job, work, true);
      }
      release(job);
    }
  }

  /** The record of a wrapper shows whether it has been submitted again. */
  private static void release(@Nullable Job job) {
    if (job != null && !job.wraps && job.drop == null) {
      ObjectTable.release(job.work);
    }
  }

  private static boolean leavesPending(Job job, Object work) {
    Jobs.adoptWrapped(work, job);
    return job.wraps || Futures.isPending(Futures.completedBy(work));
  }

  private static void record(DropCause drop, @Nullable Job job, Object work, boolean forGood) {
    if (job != null) {
      drop.befall(job, Futures.completedBy(work));

      DropCause.noteDrop();
    }
    if (forGood && DroppedJobTargets.mayBeAwaited(work)) {
      DroppedJobTargets.dropped(work, drop, job == null ? Sites.UNKNOWN : job.site);
    }
  }
}
