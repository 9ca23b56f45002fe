package dev.sponsor.kinds.futures;

import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jobs.Job;
import dev.sponsor.jobs.JobLinks;
import dev.sponsor.model.Sites;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.TaskAttachment;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.Waits;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * The stages of futures that one task has made or begun to run.
 *
 * <p>A future does not know its sources, and a record for each stage would cost several times the
 * stage. So a task only appends to its log, and records are made for the stages that are still
 * pending when the model next looks. That also empties the log: even a stage that has fired can
 * refer to others.
 *
 * <p>Meanwhile the program may drop stages faster than the heap could hold them. So they are kept
 * softly. Weakly would not do: a stage whose source was dropped is garbage, and is the evidence.
 */
public final class StageLog extends TaskAttachment {
  private static final int SMALLEST = 8;
  private static final int USUAL = 128;
  private static final AtomicField SIZE = AtomicField.of(StageLog.class, "size");
  private static final AtomicField LATEST = AtomicField.of(StageLog.class, "latest");

  /** A stage that the task is running, further down its stack than the latest. */
  private record Begun(Object stage) {}

  /** An entry that was unfired when the slots filled. */
  private static final class Overflowed extends SoftReference<Object> {
    final boolean begun;

    Overflowed(Object entry) {
      super(stageOf(entry));
      begun = entry instanceof Begun;
    }
  }

  /** The running of a stage, whose end no hook sees. */
  private final class StageJob extends Job {
    StageJob(ObjectRecord future, int priority) {
      super(future, null, priority, Sites.UNKNOWN);
    }

    /** From another thread this is only a hint. */
    @Override
    public boolean isAtWork() {
      Object stage = latest;
      ObjectRecord future = running;
      return super.isAtWork()
          && ((stage != null && Futures.isUnfired(stage))
              || (future != null && Futures.isPending(future.get())));
    }
  }

  /** The latest stage that it has begun, until that is drained. */
  private @Nullable Object latest;

  /** The future of the last such stage that was drained. */
  private @Nullable ObjectRecord running;

  private SoftReference<@Nullable Object[]> slots = new SoftReference<>(new Object[SMALLEST]);

  /** Raised by the owner alone. Everything else changes under this object's monitor. */
  private volatile int size;

  private List<Overflowed> overflow = List.of();

  private int filterOverflowAt;
  private int drained;

  private StageLog() {}

  /** Notes a stage that the current task has made. */
  public static void made(ThreadTask task, Object stage) {
    of(task).append(stage);
    Waits.list(task);
  }

  /** Notes a stage that the current task is about to run. */
  public static void begun(ThreadTask task, Object stage) {
    StageLog log = of(task);
    Object outer = log.latest;
    if (outer != null && Futures.isUnfired(outer)) {
      log.append(new Begun(outer));
    }
    log.latest = stage;
    Waits.list(task);
  }

  /** Moves the pending stages into records. */
  @Override
  protected void publish(ThreadTask task) {
    // The owner writes without a fence, so an entry may just have been missed. Look once more.
    if (drainInto(task)) {
      Waits.list(task);
    }
  }

  private static StageLog of(ThreadTask task) {
    StageLog present = task.find(StageLog.class);
    return present != null ? present : task.attach(new StageLog());
  }

  private void append(Object entry) {
    @Nullable Object[] entries = slots.get();
    if (entries == null || size == entries.length) {
      entries = makeRoom(entries);
    }
    int end = size;
    entries[end] = entry;
    SIZE.publishInt(this, end + 1);
  }

  private synchronized boolean drainInto(ThreadTask task) {
    int end = size;
    Object begun = latest;
    boolean any = drained < end || begun != null;
    for (Overflowed entry : overflow) {
      record(entry.get(), entry.begun, task);
    }
    overflow = List.of();
    filterOverflowAt = 0;
    @Nullable Object[] entries = slots.get();
    for (int i = drained; entries != null && i < end; i++) {
      record(stageOf(entries[i]), entries[i] instanceof Begun, task);
      entries[i] = null;
    }
    drained = end;
    if (begun != null) {
      record(begun, true, task);
      LATEST.replace(this, begun, null);
    }
    return any;
  }

  private void record(@Nullable Object stage, boolean begun, ThreadTask task) {
    Object future = Futures.completedBy(stage);
    if (stage == null || future == null || !Futures.isPending(future)) {
      return;
    }
    if (begun) {
      running = ObjectTable.of(future);
      recordRunner(running, task);
    } else {
      StageSources.note(ObjectTable.of(future), stage);
    }
  }

  /** Replaces the slots with ones that have room, and returns those. */
  @DontInline
  private @Nullable Object[] makeRoom(@Nullable Object @Nullable [] old) {
    Pinning.enter();
    try {
      synchronized (this) {

        // A new array each time, because stores into a young one are the cheapest.
        @Nullable Object[] fresh =
            new Object[old == null ? SMALLEST : Math.min(2 * old.length, USUAL)];

        int kept = 0;
        for (int i = drained; old != null && i < old.length; i++) {
          Object entry = old[i];
          if (entry == null || !isUnfired(stageOf(entry))) {
            continue;
          }
          // The last few are mostly about to fire, and are not worth a reference of their own.
          if (kept < fresh.length / 8) {
            fresh[kept++] = entry;
          } else {
            addToOverflow(entry);
          }
        }
        slots = new SoftReference<>(fresh);
        drained = 0;
        size = kept;
        return fresh;
      }
    } finally {
      Pinning.exit();
    }
  }

  private void addToOverflow(Object entry) {
    if (overflow.size() >= filterOverflowAt) {
      List<Overflowed> unfired = new ArrayList<>();
      for (Overflowed other : overflow) {
        if (isUnfired(other.get())) {
          unfired.add(other);
        }
      }
      overflow = unfired;
      filterOverflowAt = 2 * unfired.size() + USUAL;
    }
    overflow.add(new Overflowed(entry));
  }

  private static boolean isUnfired(@Nullable Object stage) {
    return stage != null && Futures.isUnfired(stage);
  }

  private static @Nullable Object stageOf(@Nullable Object entry) {
    return entry instanceof Begun begun ? begun.stage() : entry;
  }

  private void recordRunner(ObjectRecord future, ThreadTask task) {
    StageSources sources = future.find(StageSources.class);
    if (sources == null || !sources.relayed) {
      Job job = new StageJob(future, task.base());
      job.start(task);
      JobLinks.of(future).producer = job;
    }
  }
}
