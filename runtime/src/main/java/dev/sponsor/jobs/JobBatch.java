package dev.sponsor.jobs;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.waits.ModelLock;
import java.util.ArrayList;
import java.util.List;

/** The jobs of one {@code invokeAny}. */
public final class JobBatch implements ModelLock {
  @GuardedBy("MODEL_LOCK")
  public final List<Job> jobs = new ArrayList<>();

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
