package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.References;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.model.CodeFacts;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Guesses what a job that has not run was going to complete: the futures and latches that its code
 * was handed, if that code's class ever completes a future or counts a latch down.
 */
final class Handouts {
  private static final int MOST_UNREAD = 1024;

  private record Dropped(Object code, Drop drop, int site) {}

  private static final ConcurrentLinkedQueue<Dropped> UNREAD = new ConcurrentLinkedQueue<>();
  private static final AtomicInteger UNREAD_COUNT = new AtomicInteger();

  private Handouts() {}

  /** A quick test, which is false for most work. */
  static boolean mayBeAwaited(Object work) {
    return CodeFacts.signalsOf(Futures.unwrap(work).getClass()) != 0;
  }

  /** Keeps dropped work until the watchdog reads it. A hook may not: that can load classes. */
  static void dropped(Object work, Drop drop, int site) {
    if (UNREAD_COUNT.get() < MOST_UNREAD) {
      UNREAD_COUNT.incrementAndGet();
      UNREAD.add(new Dropped(Futures.unwrap(work), drop, site));
    }
  }

  /** Notes each dropped job in the ledgers of what it was handed. */
  static void readDropped() {
    for (Dropped dropped = UNREAD.poll(); dropped != null; dropped = UNREAD.poll()) {
      UNREAD_COUNT.decrementAndGet();
      for (Object key : of(dropped.code())) {
        Ledgers.of(key).details().droppedProducer = dropped.drop().loss(dropped.site(), true);
        Survey.noteDrop();
      }
    }
  }

  /** The objects that waiters for those futures and latches park on. This can load classes. */
  static List<Object> of(Object work) {
    Object code = Futures.unwrap(work);
    int kinds = CodeFacts.signalsOf(code.getClass());
    List<Object> fields = new ArrayList<>();
    if (kinds != 0) {
      References.addTo(fields, code);
    }
    List<Object> keys = new ArrayList<>();
    for (Object field : fields) {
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
