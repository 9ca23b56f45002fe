package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pools;
import dev.sponsor.model.Priorities;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Called from the JDK's fork-join pools and their tasks. */
public final class ForkHooks {
  /**
   * How many fork-join jobs with a priority of their own have not started. While there are none, a
   * worker need not look its task up, which would cost more than a small task does.
   */
  private static final AtomicInteger UNUSUAL_FORKS = new AtomicInteger();

  private static volatile @Nullable Pool common;

  private ForkHooks() {}

  /** The common pool, once a thread that is no worker has forked a task into it. */
  static @Nullable Pool commonPoolIfForked() {
    return common;
  }

  /** The current thread submits a task to a fork-join pool. */
  public static void forkSubmitting(ForkJoinPool executor, @Nullable Object work) {
    ThreadTask task = Tasks.current();
    if (work != null && !task.infrastructure && !Pools.isVirtualThreadScheduler(executor)) {
      if (Jobs.submit(task, work, Pool.of(executor)).priority != Priorities.NORMAL) {
        UNUSUAL_FORKS.incrementAndGet();
      }
      task.site = 0;
    }
  }

  /** The current thread forks a task. */
  public static void forking(Object work) {
    if (!(Thread.currentThread() instanceof ForkJoinWorkerThread worker)) {
      if (common == null) {
        common = Pool.of(ForkJoinPool.commonPool());
      }
      forkSubmitting(ForkJoinPool.commonPool(), work);
    } else if (Priorities.areMixed() && Tasks.current().chosenPriority() != Priorities.NORMAL) {
      forkSubmitting(Pools.poolOf(worker), work);
    }
  }

  /** Called for a job whose work has been collected. */
  static void neverStarted(Job job) {
    if (job.pool != null && job.pool.forksAndJoins) {
      UNUSUAL_FORKS.decrementAndGet();
    }
  }

  /** The current thread starts a fork-join task, as a worker or to help. */
  public static void forkRunning(Object work) {
    ThreadTask task = Tasks.current();
    if (task.infrastructure) {
      return;
    }
    Extras extras = task.extras();
    Job job = UNUSUAL_FORKS.get() == 0 ? null : Submissions.take(work, null);
    int priority = job == null ? Priorities.NORMAL : job.priority;
    if (priority != Priorities.NORMAL && !Pools.isPeriodic(work)) {
      UNUSUAL_FORKS.decrementAndGet();
    } else if (job != null && priority != Priorities.NORMAL) {
      Submissions.add(job);
    }
    boolean outermost = task.isIdleWorker();
    if (outermost) {
      extras.job = job;
      extras.code = Futures.unwrap(work);
    } else {
      // A thread that helps is waiting for something, and must not sink to what it helps with.
      priority = extras.pool == null ? extras.jobPriority : Math.max(priority, extras.jobPriority);
    }
    extras.beginWork(work, priority);
    if (Priorities.areMixed()) {
      Tasks.rebase(task);
      if (outermost) {
        Waits.refreshSponsorsOf(task);
      }
    }
  }

  /** The current thread has finished a fork-join task. */
  public static void forkRan(Object work) {
    ThreadTask task = Tasks.current();
    if (task.infrastructure) {
      return;
    }
    Extras extras = task.extras();
    extras.endWork(work);
    boolean outermost = task.isIdleWorker();
    if (outermost) {
      Job job = extras.job;
      Jobs.finish(task, extras.jobFailed || Futures.hasFailed(work));
      Jobs.release(work, job);
    } else if (extras.workDepth == 0 && extras.producing == null) {
      extras.code = null;
    }
    if (Priorities.areMixed()) {
      Tasks.rebase(task);
      if (outermost) {
        Waits.refreshSponsorsOf(task);
      }
    }
  }
}
