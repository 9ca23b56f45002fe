package dev.sponsor.jobs;

import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.RecordAttachment;
import org.jspecify.annotations.Nullable;

/** The jobs of an object that is work, a future or both. */
public final class JobLinks extends RecordAttachment {
  /** For a future, the job that completes it. */
  public volatile @Nullable Job producer;

  /** For work, what {@link Submissions} keeps, guarded by the record's monitor. */
  @Nullable Object submissions;

  private JobLinks() {}

  /** Those of a record, which are made if need be. */
  public static JobLinks of(ObjectRecord record) {
    JobLinks present = record.find(JobLinks.class);
    return present != null ? present : record.attach(new JobLinks());
  }

  /** The job that completes the record's future, if any. */
  public static @Nullable Job producerOf(@Nullable ObjectRecord record) {
    JobLinks links = record == null ? null : record.find(JobLinks.class);
    return links == null ? null : links.producer;
  }

  @Override
  protected boolean isBlank() {
    return submissions == null && producer == null;
  }

  @Override
  protected boolean isInUse() {
    Job job = producer;
    return submissions != null || (job != null && job.isAtWork());
  }

  @Override
  protected void discarded(ObjectRecord record) {
    if (submissions instanceof Job job) {
      submissions = null;
      ForkedJobs.neverStarted(job);
    }
  }

  /** A stage that still waits must learn what became of the job of a collected source. */
  @Override
  protected boolean outlivesTable() {
    return true;
  }
}
