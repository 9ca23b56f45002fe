package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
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
    Extras extras = null;
    try {
      extras = Tasks.current().extras();
      extras.handingOver = Futures.completedBy(work);
    } catch (VirtualMachineError ignored) {
      // The program will meet the full stack or heap itself.
    }
    try {
      executor.execute(work);
    } finally {
      if (extras != null) {
        extras.handingOver = null;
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
      job.outer = extras.producing;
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
      extras.producing = job.outer;
      job.outer = null;
      job.runner = null;
      job.state = Job.State.DONE;
      extras.jobFailed |= Futures.hasFailed(job.work.get());
      Ledgers.release(job.work);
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
}
