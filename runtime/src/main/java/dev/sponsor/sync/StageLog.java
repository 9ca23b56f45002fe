package dev.sponsor.sync;

import dev.sponsor.jdk.Cell;
import dev.sponsor.jdk.Critical;
import dev.sponsor.jdk.Futures;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The stages of futures that one task has made or begun to run.
 *
 * <p>A future does not know its sources, and a ledger for each stage would cost several times the
 * stage. So a task only appends to its log, and ledgers are made for the stages that are still
 * pending when the model next looks. A stage that has fired refers to nothing.
 */
final class StageLog {
  private static final int SMALLEST = 8;
  private static final int USUAL = 256;
  private static final Cell SIZE = Cell.of(StageLog.class, "size");

  /** Two slots for each entry: the first for a stage that was made, the second for one begun. */
  private @Nullable Object[] slots = new Object[2 * SMALLEST];

  /** Raised by the owner alone. Everything else changes under this object's monitor. */
  private volatile int size;

  private int drained;

  private StageLog() {}

  /** Appends to the current task's log. */
  static void append(ThreadTask task, Object stage, boolean begun) {
    Extras extras = task.extras();
    StageLog log = extras.stages;
    if (log == null) {
      log = new StageLog();
      extras.stages = log;
    }
    if (log.size == log.slots.length) {
      log.makeRoom();
    }
    int size = log.size;
    log.slots[begun ? size + 1 : size] = stage;
    // No fence: a drain that finds entries lists the task again, to catch one that it just missed.
    SIZE.publishInt(log, size + 2);
    Waits.list(task);
  }

  /** Moves a task's pending stages into ledgers. The caller holds the model's monitor. */
  static void drain(ThreadTask task) {
    Extras extras = task.extrasIfAny();
    StageLog log = extras == null ? null : extras.stages;
    if (log != null && log.drainInto(task)) {
      Waits.list(task);
    }
  }

  private synchronized boolean drainInto(ThreadTask task) {
    int end = size;
    boolean any = drained < end;
    for (; drained < end; drained++) {
      Object stage = slots[drained];
      Object future = Futures.completedBy(stage);
      if (stage != null && future != null && Futures.isPending(future)) {
        if (drained % 2 == 0) {
          recordSources(Ledgers.of(future), stage);
        } else {
          recordRunner(Ledgers.of(future), task);
        }
      }
      slots[drained] = null;
    }
    return any;
  }

  private void makeRoom() {
    Critical.enter();
    try {
      synchronized (this) {
        int live = 0;
        for (int i = drained; i < size; i++) {
          live += isPending(slots[i]) ? 2 : 0;
        }
        // A new array each time, because stores into a young one are the cheapest.
        @Nullable Object[] fresh = new Object[Math.max(Math.min(2 * size, 2 * USUAL), 4 * live)];
        int kept = 0;
        for (int i = drained; i < size && kept < live; i++) {
          if (isPending(slots[i])) {
            fresh[kept + i % 2] = slots[i];
            kept += 2;
          }
        }
        slots = fresh;
        drained = 0;
        size = kept;
      }
    } finally {
      Critical.exit();
    }
  }

  private static boolean isPending(@Nullable Object stage) {
    return stage != null && Futures.isPending(Futures.completedBy(stage));
  }

  private static void recordSources(Ledger future, Object stage) {
    Ledger.Details details = future.details();
    if (details.relayed) {
      return;
    }
    if (Futures.isRelay(stage)) {
      // The function of a thenCompose has run. Only the future that it returned matters now.
      details.relayed = true;
      details.sourceCount = 0;
      future.producer = null;
    }
    details.needsOneSource = Futures.needsOneSource(stage);
    addSource(details, Futures.source(stage));
    addSource(details, Futures.secondSource(stage));
  }

  private static void addSource(Ledger.Details details, @Nullable Object source) {
    if (source != null) {
      if (details.sourceCount == details.sources.length) {
        details.sources = Arrays.copyOf(details.sources, 2 * details.sourceCount + 2);
      }
      details.sources[details.sourceCount] = Ledgers.of(source);
      details.sourceCount++;
    }
  }

  private static void recordRunner(Ledger future, ThreadTask task) {
    if (!future.details().relayed) {
      Job job = new Job(future, null, task.base(), 0);
      job.start(task);
      future.producer = job;
    }
  }
}
