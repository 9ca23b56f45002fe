package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pools;
import dev.sponsor.model.Sites;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/**
 * Called from the JDK wherever submitted work is given up. Finding the caller's line takes
 * microseconds, so that is done only for work that leaves something pending.
 */
public final class DropHooks {
  private static volatile boolean anyDropped;

  private DropHooks() {}

  /** A thread pool is about to pass work to its handler of rejections. */
  public static void rejecting(Object work, Object handler) {
    ThreadTask task = Tasks.current();
    if (!task.infrastructure) {
      Extras extras = task.extras();
      Job submitted = extras.submitting;
      // None of the JDK's own handlers puts the work in the queue.
      boolean mayQueue = handler.getClass().getClassLoader() != null;
      Job job =
          submitted != null && submitted.work.refersTo(work)
              ? Jobs.refuse(submitted, mayQueue)
              : null;
      extras.submitting = mayQueue ? job : null;
      extras.rejected = job;
      // A handler that submits it again does so for the same line.
      task.site = job == null ? Sites.UNKNOWN : job.site;
    }
  }

  /** The handler has returned. It may have run the work, or submitted it again. */
  public static void rejected(ThreadPoolExecutor executor, Object work, Object handler) {
    ThreadTask task = Tasks.current();
    task.site = Sites.UNKNOWN;
    Extras extras = task.extras();
    Job job =
        extras.rejected != null && extras.rejected.work.refersTo(work) ? extras.rejected : null;
    extras.rejected = null;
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
    if (awaited || (discards && Handouts.mayBeAwaited(work))) {
      String line = job == null ? null : Sites.line(job.site);
      String how = policy.getClassLoader() == null ? policy.getSimpleName() : "a rejection handler";
      Drop drop = line != null ? new Drop(how, discards, line) : Drop.here(how, discards);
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
    Ledger ledger = Ledgers.find(queue);
    Ledger.Details details = ledger == null ? null : ledger.detailsIfAny();
    Pool pool = details == null ? null : details.servedPool;
    List<Object> works = pool == null ? null : Pools.queueContents(queue);
    if (pool != null && works != null) {
      drop(works, pool, "clear");
    }
  }

  /** A fork-join pool is about to cancel everything that is queued in it. */
  public static void stopping(ForkJoinPool executor) {
    if (executor != ForkJoinPool.commonPool()) {
      Pool.of(executor).stopped = Drop.here("shutdownNow", true);
      Survey.noteDrop();
    }
  }

  /** The current thread is about to cancel a {@code FutureTask}. */
  public static void cancelling(Object work) {
    // Scheduled work is cancelled as a matter of course, when what it guards against has not come.
    if (Pools.isScheduled(work) || !Futures.isPending(work) || Futures.runner(work) != null) {
      return;
    }
    Ledger ledger = Ledgers.find(work);
    Job job = ledger == null ? null : ledger.producer;
    if (job != null) {
      adoptWrapped(work, job);
    }
    if ((job != null && job.wraps) || Handouts.mayBeAwaited(work)) {
      record(Drop.here(Drop.CANCEL, true), job, work, true);
    }
  }

  /** Makes a new job the producer of any dropped work that it has wrapped. */
  static void submitted(Object work, Job job) {
    if (anyDropped) {
      adoptWrapped(work, job);
    }
  }

  /** Makes a job the producer of the futures whose work is inside its own. */
  private static void adoptWrapped(Object work, Job job) {
    for (Object inner = Futures.wrapped(work); inner != null; inner = Futures.wrapped(inner)) {
      Object future = Futures.completedBy(inner);
      if (future != null && Futures.isPending(future)) {
        job.wraps = true;
        Ledgers.of(future).producer = job;
      }
    }
  }

  private static void drop(List<?> works, Pool pool, String how) {
    Drop drop = null;
    for (Object work : works) {
      Job job = Jobs.drop(work, pool);
      boolean awaited = job != null && leavesPending(job, work);
      if (awaited || Handouts.mayBeAwaited(work)) {
        drop = drop != null ? drop : Drop.here(how, true);
        record(drop, job, work, true);
      }
      release(job);
    }
  }

  /** The ledger of a wrapper shows whether it has been submitted again. */
  private static void release(@Nullable Job job) {
    if (job != null && !job.wraps && job.drop == null) {
      Ledgers.release(job.work);
    }
  }

  private static boolean leavesPending(Job job, Object work) {
    adoptWrapped(work, job);
    return job.wraps || Futures.isPending(Futures.completedBy(work));
  }

  private static void record(Drop drop, @Nullable Job job, Object work, boolean forGood) {
    if (job != null) {
      drop.befall(job, Futures.completedBy(work));
      anyDropped = true;
      Survey.noteDrop();
    }
    if (forGood && Handouts.mayBeAwaited(work)) {
      Handouts.dropped(work, drop, job == null ? Sites.UNKNOWN : job.site);
    }
  }
}
