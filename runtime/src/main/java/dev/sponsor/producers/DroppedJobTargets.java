package dev.sponsor.producers;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jobs.DropCause;
import dev.sponsor.model.CodeFacts;
import dev.sponsor.model.Snapshot;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.usages.Signals;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Guesses what a job that has not run was going to complete: the futures and latches that its code
 * was handed, if that code's class ever completes a future or counts a latch down.
 */
public final class DroppedJobTargets extends RecordAttachment {
  private static final int MOST_UNREAD = 1024;

  private record Dropped(SoftReference<Object> code, DropCause drop, int site) {}

  private static final ConcurrentLinkedQueue<Dropped> UNREAD = new ConcurrentLinkedQueue<>();
  private static final AtomicInteger UNREAD_COUNT = new AtomicInteger();

  /** A job that was handed the object, and was dropped. Only the watchdog writes this. */
  private volatile Snapshot.@Nullable Loss loss;

  private DroppedJobTargets() {}

  /** The dropped job that was to signal or complete the object, if any. */
  public static Snapshot.@Nullable Loss lossOf(ObjectRecord record) {
    DroppedJobTargets dropped = record.find(DroppedJobTargets.class);
    return dropped == null ? null : dropped.loss;
  }

  /** A quick test, which is false for most work. */
  public static boolean mayBeAwaited(Object work) {
    return CodeFacts.signalsOf(Futures.unwrap(work).getClass()) != 0;
  }

  /**
   * Keeps dropped work until the watchdog reads it. A hook may not: that can load classes. A pool
   * that sheds load may drop more than the heap holds, so it is kept softly.
   */
  public static void dropped(Object work, DropCause drop, int site) {
    if (UNREAD_COUNT.get() < MOST_UNREAD) {
      UNREAD_COUNT.incrementAndGet();
      UNREAD.add(new Dropped(new SoftReference<>(Futures.unwrap(work)), drop, site));
    }
  }

  /** Notes each dropped job in the records of what it was handed. */
  public static void readDropped() {
    for (Dropped dropped = UNREAD.poll(); dropped != null; dropped = UNREAD.poll()) {
      UNREAD_COUNT.decrementAndGet();
      Object code = dropped.code().get();
      for (Object key : code == null ? List.of() : promisedBy(code)) {
        ObjectTable.of(key).attach(new DroppedJobTargets()).loss =
            dropped.drop().loss(dropped.site(), true);
        DropCause.noteDrop();
      }
    }
  }

  /** The objects that waiters for those futures and latches park on. This can load classes. */
  public static List<Object> promisedBy(Object work) {
    Object code = Futures.unwrap(work);
    int kinds = CodeFacts.signalsOf(code.getClass());

    List<Object> keys = new ArrayList<>();
    for (Object field : kinds == 0 ? List.of() : ReachabilitySearch.handedTo(code)) {
      if (field instanceof CompletableFuture && (kinds & Signals.FUTURE) != 0) {
        keys.add(field);
      } else if (field instanceof CountDownLatch latch && (kinds & Signals.ARRIVE) != 0) {
        keys.add(Synchronizers.of(latch));
      }
    }
    // A mock has no inside.
    keys.remove(null);
    return keys;
  }
}
