package dev.sponsor.jobs;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.heap.PrunedSet;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.waits.ModelLock;

/** The jobs of one {@code invokeAny}, and those of any task that its caller runs meanwhile. */
public final class JobBatch implements ModelLock {
  @GuardedBy("MODEL_LOCK")
  public final PrunedSet<Job> jobs =
      new PrunedSet<>(MODEL_LOCK) {
        @Override
        protected boolean isStale(Job job) {
          Object work = job.work.get();
          return job.runner == null
              && (job.state == Job.Phase.DONE || work == null || Futures.isDone(work));
        }
      };

  /** A batch with no job yet. */
  public JobBatch() {}

  void add(Job job) {
    Pinning.enter();
    try {
      synchronized (MODEL_LOCK) {
        jobs.add(job);
      }
    } finally {
      Pinning.exit();
    }
  }
}
