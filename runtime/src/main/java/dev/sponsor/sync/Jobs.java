package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.model.Priorities;
import org.jspecify.annotations.Nullable;

/** Follows work from its submission to its end, without wrapping it. */
final class Jobs {
  private Jobs() {}

  /** Records that the current task submits work to a pool. */
  static Job submit(ThreadTask submitter, Object work, Pool pool) {
    int priority = submitter.chosenPriority();
    // A fork-join worker looks up only the jobs whose priority is not the usual one.
    boolean sought = priority != Priorities.NORMAL || !pool.forksAndJoins;
    Job job;
    do {
      job =
          new Job(sought ? Ledgers.of(work) : ledgerIfFuture(work), pool, priority, submitter.site);
    } while (sought && !Submissions.add(job));
    pool.expect(job);
    announce(submitter, work, job);
    DropHooks.submitted(work, job);
    return job;
  }

  /** Records that the current task starts a thread, if somebody may wait for that thread's work. */
  static void threadStarted(ThreadTask starter, ThreadTask thread) {
    Object body = thread.body;
    Extras extras = starter.extrasIfAny();
    boolean handedOver = extras != null && (extras.handingOver != null || extras.intent != null);
    // A thread-per-task executor's own futures know their threads.
    if (body != null
        && (handedOver || (Futures.completedBy(body) != null && Futures.runner(body) == null))) {
      Job job = new Job(ledgerIfFuture(body), null, thread.chosenPriority(), thread.startSite);
      job.start(thread);
      thread.extras().job = job;
      announce(starter, body, job);
    }
  }

  /** Undoes {@link #threadStarted}, for a thread that the system could not start. */
  static void threadNotStarted(ThreadTask thread) {
    Extras extras = thread.extrasIfAny();
    Job job = extras == null ? null : extras.job;
    if (job != null) {
      job.runner = null;
      job.state = Job.State.DONE;
    }
  }

  /** Makes the job the producer of whatever it completes. */
  private static void announce(ThreadTask submitter, Object work, Job job) {
    Object future = Futures.completedBy(work);
    if (future != null) {
      (future == work ? job.work : Ledgers.of(future)).producer = job;
    }
    Extras extras = submitter.extrasIfAny();
    if (extras == null) {
      return;
    }
    // The executor may have wrapped the work in something of its own.
    if (extras.handingOver != null && extras.handingOver != future) {
      job.wraps = true;
      Ledgers.of(extras.handingOver).producer = job;
    }
    extras.handingOver = null;
    Target intent = extras.intent;
    if (intent != null && intent.key instanceof GroupAdapter.Batch batch) {
      batch.add(job);
    }
  }

  private static Ledger ledgerIfFuture(Object work) {
    return Futures.completedBy(work) == work ? Ledgers.of(work) : Ledgers.unlisted(work);
  }

  /** Records that a pool will not run the work. Returns the job, if there is one. */
  static @Nullable Job drop(Object work, Pool pool) {
    Job job = Submissions.take(work, pool);
    if (job != null) {
      job.refused = false;
      job.state = Job.State.DROPPED;
    }
    return job;
  }

  /**
   * Records that a pool has not taken a submission. Returns the job that this leaves without a
   * turn.
   *
   * @param mayBeQueued whether a handler of rejections may wait for room and queue the work itself,
   *     so that the job is kept until the next submission
   */
  static @Nullable Job refuse(Job submitted, boolean mayBeQueued) {
    Job job = Submissions.withdraw(submitted);
    if (job != null) {
      job.refused = mayBeQueued;
      job.state = Job.State.DROPPED;
      if (mayBeQueued) {
        Submissions.add(job);
      }
    }
    return job;
  }

  /** Releases the ledgers of work that has run, and of the future that it has completed. */
  static void release(Object work, @Nullable Job job) {
    Ledgers.release(job != null ? job.work : Futures.isFuture(work) ? Ledgers.find(work) : null);
    Object future = Futures.completedBy(work);
    if (future != null && future != work) {
      Ledgers.release(Ledgers.find(future));
    }
  }

  /** Starts a job of a thread pool on the current task. */
  static void begin(ThreadTask worker, Object work, Pool pool) {
    Extras extras = worker.extras();
    Job job = Submissions.take(work, pool);
    extras.job = job;
    extras.code = Futures.unwrap(work);
    extras.beginWork(work, job == null ? Priorities.NORMAL : job.priority);
    if (job != null) {
      job.start(worker);
    }
    Tasks.rebase(worker);
    worker.setLeastRank(Priorities.STAYED);
    Waits.refreshSponsorsOf(worker);
  }

  /** Ends the job of a thread pool that the current task has been running, if any. */
  static void end(ThreadTask worker, boolean threw) {
    Extras extras = worker.extras();
    if (extras.workDepth == 0) {
      return;
    }
    Object work = extras.work[0];
    Job job = extras.job;
    if (job != null) {
      job.state = Job.State.DONE;
      job.runner = null;
    }
    finish(worker, threw || extras.jobFailed || Futures.hasFailed(work));
    extras.endWork(work);
    release(work, job);
    if (extras.pool != null) {
      extras.pool.rest(worker);
    }
    Tasks.rebase(worker);
    Waits.refreshSponsorsOf(worker);
  }

  /** Forgets what belonged to the job that the current worker has finished. */
  static void finish(ThreadTask worker, boolean failed) {
    Extras extras = worker.extras();
    if (worker.roles != null) {
      Roles.jobEnded(worker, failed);
    }
    if (failed) {
      LockNote.jobFailed(worker, extras.jobsDone);
    }
    worker.monitorDepth = 0;
    worker.borrowing = false;
    extras.jobsDone++;
    extras.jobFailed = false;
    extras.signalKinds = 0;
    extras.job = null;
    extras.code = null;
  }
}
