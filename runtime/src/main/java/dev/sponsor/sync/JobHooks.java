package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pools;
import dev.sponsor.model.Priorities;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Called from the JDK's executors and futures. */
public final class JobHooks {
  /**
   * How many fork-join jobs with a priority of their own have not started. While there are none, a
   * worker need not look its task up, which would cost more than a small task does.
   */
  private static final AtomicInteger UNUSUAL_FORKS = new AtomicInteger();

  private JobHooks() {}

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
      Jobs.submit(task, work, Pool.of(executor));
    }
    task.site = 0;
  }

  /** That submission is over. The work may be in the pool's queue. */
  public static void submitted(ThreadPoolExecutor executor, Object work) {
    if (Engine.prioritiesMatter() && !Engine.rules().all().isEmpty()) {
      Pool pool = Pool.of(executor);
      Backlog backlog = pool.backlog;
      Job job = backlog == null ? null : Jobs.latest(work, pool);
      if (backlog != null && job != null) {
        backlog.add(job);
      }
    }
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
    return backlog == null ? null : backlog.takeAhead(Pools.queue(executor), pool);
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
      forkSubmitting(ForkJoinPool.commonPool(), work);
    } else if (Priorities.areMixed() && Tasks.current().chosenPriority() != Priorities.NORMAL) {
      forkSubmitting(Pools.poolOf(worker), work);
    }
  }

  /** The current thread starts a fork-join task, as a worker or to help. */
  public static void forkRunning(Object work) {
    ThreadTask task = Tasks.current();
    if (task.infrastructure) {
      return;
    }
    Extras extras = task.extras();
    Job job = UNUSUAL_FORKS.get() == 0 ? null : Jobs.take(work, null);
    int priority = job == null ? Priorities.NORMAL : job.priority;
    if (priority != Priorities.NORMAL && !Pools.isPeriodic(work)) {
      UNUSUAL_FORKS.decrementAndGet();
    } else if (job != null && priority != Priorities.NORMAL) {
      Jobs.putBack(job);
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
      Jobs.finish(task, extras.jobFailed || Futures.hasFailed(work));
    }
    if (Priorities.areMixed()) {
      Tasks.rebase(task);
      if (outermost) {
        Waits.refreshSponsorsOf(task);
      }
    }
  }

  /** The JDK is about to give work to an executor that may wrap it. */
  public static void handingOver(Object work) {
    Tasks.current().extras().handingOver = Futures.completedBy(work);
  }

  /** The executor has taken that work. */
  public static void handedOver() {
    Tasks.current().extras().handingOver = null;
  }

  /** The current thread has made a stage that depends on other futures. */
  public static void stageMade(Object stage) {
    ThreadTask task = Tasks.current();
    StageLog.made(task, stage);
    if (task.isBoosted() && Futures.isRelay(stage)) {
      Waits.refreshSponsorsOf(task);
    }
  }

  /** The current thread has tried to claim a stage, to run it at once. */
  public static void stageClaimed(boolean claimed, Object stage) {
    ThreadTask task = Tasks.current();
    if (claimed) {
      StageLog.begun(task, stage);
    } else {
      // It may have handed the stage to an executor, whose thread is now the one to sponsor.
      Waits.refreshSponsorsOf(task);
    }
  }

  /** The current thread starts the asynchronous work of a future. */
  public static void producing(Object work) {
    Object future = Futures.completedBy(work);
    ThreadTask task = Tasks.current();
    Extras extras = task.extras();
    extras.handingOver = null;
    if (future instanceof CompletableFuture) {
      Ledger ledger = Ledgers.of(future);
      Job submitted = ledger.producer;
      Job job = new Job(ledger, null, task.base(), submitted == null ? 0 : submitted.site);
      job.start(task);
      ledger.producer = job;
      // The work forgets its future and its function as it starts.
      job.next = extras.producing == null ? job : extras.producing;
      extras.producing = job;
      if (extras.code == null || Futures.completedBy(extras.code) == future) {
        extras.code = Futures.unwrap(work);
      }
    }
  }

  /** The current thread has finished that work, and the stages that it set off. */
  public static void produced() {
    ThreadTask task = Tasks.current();
    Extras extras = task.extras();
    Job job = extras.producing;
    if (job != null) {
      extras.producing = job.next == job ? null : job.next;
      job.next = job;
      job.runner = null;
      job.state = Job.State.DONE;
      extras.jobFailed |= Futures.hasFailed(job.work.get());
      if (extras.workDepth == 0) {
        extras.code = null;
      }
      Waits.refreshSponsorsOf(task);
    }
  }

  /** The current thread is about to park for a future. */
  public static void awaitingFuture(Object future) {
    Tasks.current().extras().future = future;
  }

  /** The current thread has stopped waiting for a future. */
  public static void awaitedFuture() {
    Tasks.current().extras().future = null;
  }

  /** The current thread starts to wait for a thread, an executor or a scope to end. */
  public static void awaitingGroup(Object group) {
    Target.enter(Tasks.current(), group, GroupAdapter.INSTANCE, false);
  }

  /** The current thread starts to submit jobs, and will wait for one of them. */
  public static void awaitingBatch() {
    awaitingGroup(new GroupAdapter.Batch());
  }

  /** The current thread has stopped waiting for a group or a batch. */
  public static void awaitedGroup() {
    Target.leave(Tasks.current(), GroupAdapter.INSTANCE);
  }

  /** The current thread arrives at a barrier. */
  public static void awaitingBarrier(Object condition) {
    ThreadTask task = Tasks.current();
    Signals.signal(task, condition, 0);
    Target.enter(task, condition, SignalAdapter.BARRIER, false);
  }

  /** The current thread has left a barrier. */
  public static void awaitedBarrier() {
    Target.leave(Tasks.current(), SignalAdapter.BARRIER);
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
