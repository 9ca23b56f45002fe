package dev.sponsor.sync;

import dev.sponsor.jdk.Critical;
import dev.sponsor.jdk.Futures;
import dev.sponsor.model.Priorities;
import org.jspecify.annotations.Nullable;

/** Follows work from its submission to its end, without wrapping it. */
final class Jobs {
  private Jobs() {}

  /** Records that the current task submits work to a pool. */
  static Job submit(ThreadTask submitter, Object work, Pool pool) {
    Job job = new Job(Ledgers.of(work), pool, submitter.chosenPriority(), submitter.site);
    // A fork-join worker looks up only the jobs whose priority is not the usual one.
    if (job.priority != Priorities.NORMAL || !pool.forksAndJoins) {
      putBack(job);
    }
    pool.expect(job);
    announce(submitter, work, job);
    DropHooks.submitted(work, job);
    return job;
  }

  /** Makes a job the latest submission of its work. */
  static void putBack(Job job) {
    Critical.enterShallow();
    try {
      synchronized (job.work) {
        Job last = job.work.submissions;
        if (last != null && last.refused) {
          unlink(last);
          last = job.work.submissions;
        }
        if (last != null) {
          job.next = last.next;
          last.next = job;
        }
        job.work.submissions = job;
      }
    } finally {
      Critical.exit();
    }
  }

  /** The latest submission of that work, if it was to that pool and has not started. */
  static @Nullable Job latest(Object work, Pool pool) {
    Ledger ledger = Ledgers.find(work);
    Job job = ledger == null ? null : ledger.submissions;
    return job != null && job.pool == pool ? job : null;
  }

  /** Records that the current task starts a thread, if somebody may wait for that thread's work. */
  static void threadStarted(ThreadTask starter, ThreadTask thread) {
    Object body = thread.body;
    Extras extras = starter.extrasIfAny();
    boolean handedOver = extras != null && (extras.handingOver != null || extras.intent != null);
    // A thread-per-task executor's own futures know their threads.
    if (body != null
        && (handedOver || (Futures.completedBy(body) != null && Futures.runner(body) == null))) {
      Job job = new Job(Ledgers.of(body), null, thread.chosenPriority(), thread.startSite);
      job.start(thread);
      announce(starter, body, job);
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

  /** The oldest submission of that work to that pool that has not started. */
  static @Nullable Job queued(Object work, Pool pool) {
    return find(work, pool, false);
  }

  /** The same, but removed from the work's submissions. */
  static @Nullable Job take(Object work, @Nullable Pool pool) {
    return find(work, pool, true);
  }

  /** Makes a job the one that {@link #take} finds next, where work was submitted more than once. */
  static void putFirst(Job job) {
    Critical.enterShallow();
    try {
      synchronized (job.work) {
        Job last = job.work.submissions;
        if (last != null && last.next != job && unlink(job) && job.work.submissions != null) {
          job.next = job.work.submissions.next;
          job.work.submissions.next = job;
        }
      }
    } finally {
      Critical.exit();
    }
  }

  /** Records that a pool will not run the work. Returns the job, if there is one. */
  static @Nullable Job drop(Object work, Pool pool) {
    Job job = take(work, pool);
    if (job != null) {
      job.refused = false;
      job.state = Job.State.DROPPED;
    }
    return job;
  }

  /**
   * Records that a pool has refused the latest submission of the work. The job is kept until the
   * next one, because a handler of rejections may wait for room and queue the work itself.
   */
  static @Nullable Job refuse(Object work, Pool pool) {
    Job job = latest(work, pool);
    if (job != null) {
      job.refused = true;
      job.state = Job.State.DROPPED;
    }
    return job;
  }

  /** Starts a job of a thread pool on the current task. */
  static void begin(ThreadTask worker, Object work, Pool pool) {
    Extras extras = worker.extras();
    Job job = take(work, pool);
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

  private static @Nullable Job find(Object work, @Nullable Pool pool, boolean remove) {
    Ledger ledger = Ledgers.find(work);
    if (ledger == null) {
      return null;
    }
    Critical.enterShallow();
    try {
      synchronized (ledger) {
        Job last = ledger.submissions;
        for (Job job = last == null ? null : last.next;
            job != null;
            job = job == last ? null : job.next) {
          if (pool == null || job.pool == pool) {
            return !remove || unlink(job) ? job : null;
          }
        }
        return null;
      }
    } finally {
      Critical.exit();
    }
  }

  private static boolean unlink(Job job) {
    Job last = job.work.submissions;
    for (Job before = last; before != null; before = before.next == last ? null : before.next) {
      if (before.next == job) {
        before.next = job.next;
        job.next = job;
        job.work.submissions = job != last ? last : before == job ? null : before;
        return true;
      }
    }
    return false;
  }
}
