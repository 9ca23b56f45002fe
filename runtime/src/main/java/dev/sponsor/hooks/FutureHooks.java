package dev.sponsor.hooks;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jobs.Job;
import dev.sponsor.jobs.JobLinks;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.jobs.Submitter;
import dev.sponsor.kinds.futures.FutureKind;
import dev.sponsor.kinds.futures.StageLog;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.Waits;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import jdk.internal.vm.annotation.Hidden;

/** Called from the JDK's futures, and where they hand their work to an executor. */
public final class FutureHooks {
  private FutureHooks() {}

  /**
   * Stands in for the JDK's call that gives work to an executor, which may wrap it. Some of the
   * callers catch what that throws, so no hook around them would see the call end.
   */
  @Unguarded
  @Hidden
  public static void handOver(Executor executor, Runnable work) {
    Submitter submitter = null;
    try {
      submitter = Submitter.of(Tasks.current());
      submitter.handingOver = Futures.completedBy(work);
    } catch (VirtualMachineError ignored) {
      // The program will meet the full stack or heap itself.
    }
    try {
      executor.execute(work);
    } finally {
      if (submitter != null) {
        submitter.handingOver = null;
      }
    }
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
      JobRunner.dropFinishedCode(task);
    } else {
      // It may have handed the stage to an executor, whose thread is now the one to sponsor.
      Waits.refreshSponsorsOf(task);
    }
  }

  /** The current thread starts the asynchronous work of a future. */
  public static void producing(Object work) {
    Object future = Futures.completedBy(work);
    ThreadTask task = Tasks.current();
    JobRunner runner = JobRunner.of(task);
    Submitter.takeHandedOver(task);
    if (future instanceof CompletableFuture) {
      ObjectRecord record = ObjectTable.of(future);
      JobLinks links = JobLinks.of(record);
      Job submitted = links.producer;
      Job job = new Job(record, null, task.base(), submitted == null ? 0 : submitted.site);
      job.start(task);
      links.producer = job;
      // The work forgets its future and its function as it starts.
      job.outer = runner.producing;
      runner.producing = job;
      if (runner.code == null || Futures.completedBy(runner.code) == future) {
        runner.code = Futures.unwrap(work);
      }
    }
  }

  /** The current thread has finished that work, and the stages that it set off. */
  public static void produced() {
    ThreadTask task = Tasks.current();
    JobRunner runner = JobRunner.of(task);
    Job job = runner.producing;
    if (job != null) {
      runner.producing = job.outer;
      job.outer = null;
      job.runner = null;
      job.state = Job.Phase.DONE;
      runner.jobFailed |= Futures.hasFailed(job.work.get());
      ObjectTable.release(job.work);
      if (!runner.isBusy()) {
        runner.code = null;
      }
      Waits.refreshSponsorsOf(task);
    }
  }

  /** The current thread is about to park for a future. */
  public static void awaitingFuture(Object future) {
    FutureKind.setAwaited(Tasks.current(), future);
  }

  /** The current thread has stopped waiting for a future. */
  public static void awaitedFuture() {
    FutureKind.setAwaited(Tasks.current(), null);
  }
}
