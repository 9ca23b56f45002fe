package dev.sponsor.kinds.futures;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jobs.DropCause;
import dev.sponsor.jobs.Job;
import dev.sponsor.jobs.JobLinks;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.waits.ModelLock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The futures that a dependent one waits for. Written under the model's lock. */
final class StageSources extends RecordAttachment implements ModelLock {
  private static final int COLLECTED_CONSIDERED = 256;

  ObjectRecord[] sources = {};
  int count;
  boolean needsOneSource;

  /**
   * Whether the function of a thenCompose has run. Only the future that it returned matters then.
   */
  boolean relayed;

  /** Notes the sources of a stage in the record of the future that it completes. */
  static void note(ObjectRecord future, Object stage) {
    StageSources known = future.attach(new StageSources());
    if (known.relayed) {
      return;
    }
    if (Futures.isRelay(stage)) {
      known.relayed = true;
      known.count = 0;
      JobLinks.of(future).producer = null;
    }
    known.needsOneSource = Futures.needsOneSource(stage);
    known.add(Futures.source(stage));
    known.add(Futures.secondSource(stage));
  }

  /**
   * The dropped job that was to complete a collected future, or a collected source of it. A stage
   * does not keep its sources alive, so such a future is soon collected, with each stage between it
   * and the one that a task waits for.
   */
  static @Nullable Job droppedJob(ObjectRecord future) {
    List<ObjectRecord> records = new ArrayList<>(List.of(future));
    for (int i = 0; i < records.size() && i < COLLECTED_CONSIDERED; i++) {
      ObjectRecord record = records.get(i);
      // The sources come first: a record that has lost them has been given the answer.
      StageSources stage = record.find(StageSources.class);
      Job job = JobLinks.producerOf(record);
      if (!record.refersTo(null)) {
        continue;
      } else if (job != null && job.fate() != null) {
        return job;
      }
      for (int j = 0; stage != null && j < stage.count; j++) {
        records.add(stage.sources[j]);
      }
    }
    return null;
  }

  /** The sources as they are now. No lock is held. */
  ObjectRecord[] copy() {
    Pinning.enter();
    try {
      synchronized (MODEL_LOCK) {
        return Arrays.copyOf(sources, count);
      }
    } finally {
      Pinning.exit();
    }
  }

  @Override
  protected void discarded(ObjectRecord record) {
    if (count > 0 && DropCause.hasAny()) {
      JobLinks.of(record).producer = droppedJob(record);
    }
  }

  private void add(@Nullable Object source) {
    if (source != null) {
      if (count == sources.length) {
        sources = Arrays.copyOf(sources, 2 * count + 2);
      }
      sources[count] = ObjectTable.of(source);
      count++;
    }
  }
}
