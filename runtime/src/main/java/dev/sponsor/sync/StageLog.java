package dev.sponsor.sync;

import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pinning;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * The stages of futures that one task has made or begun to run.
 *
 * <p>A future does not know its sources, and a ledger for each stage would cost several times the
 * stage. So a task only appends to its log, and ledgers are made for the stages that are still
 * pending when the model next looks. That also empties the log: even a stage that has fired can
 * refer to others.
 */
final class StageLog {
  private static final int SMALLEST = 8;
  private static final int USUAL = 128;
  private static final AtomicField SIZE = AtomicField.of(StageLog.class, "size");
  private static final AtomicField LATEST = AtomicField.of(StageLog.class, "latest");

  /** A stage that the task is running, further down its stack than the latest. */
  private record Begun(Object stage) {}

  /** The latest stage that it has begun, until that is drained. */
  private @Nullable Object latest;

  /** The future of the last such stage that was drained. */
  private @Nullable Ledger running;

  private @Nullable Object[] slots = new Object[SMALLEST];

  /** Raised by the owner alone. Everything else changes under this object's monitor. */
  private volatile int size;

  /** The entries that were unfired when the slots filled, until they are drained. */
  private List<Object> overflow = List.of();

  private int filterOverflowAt;
  private int drained;

  private StageLog() {}

  /** Notes a stage that the current task has made. */
  static void made(ThreadTask task, Object stage) {
    of(task).append(stage);
    Waits.list(task);
  }

  /** Notes a stage that the current task is about to run. */
  static void begun(ThreadTask task, Object stage) {
    StageLog log = of(task);
    Object outer = log.latest;
    if (outer != null && Futures.isUnfired(outer)) {
      log.append(new Begun(outer));
    }
    log.latest = stage;
    Waits.list(task);
  }

  /** Moves a task's pending stages into ledgers. The caller holds the model's monitor. */
  static void drain(ThreadTask task) {
    Extras extras = task.extrasIfAny();
    StageLog log = extras == null ? null : extras.stages;
    // The owner writes without a fence, so an entry may just have been missed. Look once more.
    if (log != null && log.drainInto(task)) {
      Waits.list(task);
    }
  }

  /** Tells whether the task is running a stage. From another thread this is only a hint. */
  static boolean isInStage(ThreadTask task) {
    Extras extras = task.extrasIfAny();
    StageLog log = extras == null ? null : extras.stages;
    Object stage = log == null ? null : log.latest;
    Ledger future = log == null ? null : log.running;
    return (stage != null && Futures.isUnfired(stage))
        || (future != null && Futures.isPending(future.get()));
  }

  private static StageLog of(ThreadTask task) {
    Extras extras = task.extras();
    StageLog log = extras.stages;
    if (log == null) {
      log = new StageLog();
      extras.stages = log;
    }
    return log;
  }

  private void append(Object entry) {
    int end = size;
    if (end == slots.length) {
      end = makeRoom();
    }
    slots[end] = entry;
    SIZE.publishInt(this, end + 1);
  }

  private synchronized boolean drainInto(ThreadTask task) {
    int end = size;
    Object begun = latest;
    boolean any = drained < end || begun != null;
    for (Object entry : overflow) {
      record(entry, task);
    }
    overflow = List.of();
    filterOverflowAt = 0;
    for (; drained < end; drained++) {
      record(slots[drained], task);
      slots[drained] = null;
    }
    if (begun != null) {
      record(new Begun(begun), task);
      LATEST.replace(this, begun, null);
    }
    return any;
  }

  private void record(@Nullable Object entry, ThreadTask task) {
    Object stage = entry instanceof Begun begun ? begun.stage() : entry;
    Object future = Futures.completedBy(stage);
    if (stage == null || future == null || !Futures.isPending(future)) {
      return;
    }
    if (entry instanceof Begun) {
      running = Ledgers.of(future);
      recordRunner(running, task);
    } else {
      recordSources(Ledgers.of(future), stage);
    }
  }

  /** Empties the slots, and returns the new size. */
  @DontInline
  private int makeRoom() {
    Pinning.enter();
    try {
      synchronized (this) {
        @Nullable Object[] old = slots;
        // A new array each time, because stores into a young one are the cheapest.
        @Nullable Object[] fresh = new Object[Math.min(2 * old.length, USUAL)];

        for (int i = drained; i < old.length; i++) {
          Object entry = old[i];
          if (entry != null && isUnfired(entry)) {
            addToOverflow(entry);
          }
        }
        slots = fresh;
        drained = 0;
        size = 0;
        return 0;
      }
    } finally {
      Pinning.exit();
    }
  }

  private void addToOverflow(Object entry) {
    if (overflow.size() >= filterOverflowAt) {
      List<Object> unfired = new ArrayList<>();
      for (Object other : overflow) {
        if (isUnfired(other)) {
          unfired.add(other);
        }
      }
      overflow = unfired;
      filterOverflowAt = 2 * unfired.size() + USUAL;
    }
    overflow.add(entry);
  }

  private static boolean isUnfired(Object entry) {
    return Futures.isUnfired(entry instanceof Begun begun ? begun.stage() : entry);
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
      job.isStage = true;
      job.start(task);
      future.producer = job;
    }
  }
}
