package dev.sponsor.kinds.locks;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Observation.Nesting;
import dev.sponsor.model.Snapshot.Observation.Reversal;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.SnapshotWriter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds monitors and exclusive locks that are taken in both orders, while {@code lock-order} is on.
 *
 * <p>Each lock remembers which others were held when it was taken. An instance is that memory.
 */
public final class LockOrderChecker extends RecordAttachment {

  private static final int MOST_HELD = 16;
  private static final int MOST_OUTERS = 32;
  private static final int MOST_UNREAD = 64;

  // Time for a deadlock on the same two locks to show. That is the better finding.
  private static final long RIPE_NANOS = 400_000_000;

  /**
   * That some lock was taken while {@code outer} was held.
   *
   * @param gates the other locks that were held every time; under a common one, two orders are safe
   */
  @SuppressWarnings("ArrayRecordComponent") // Never changed, and never compared.
  record Order(
      ObjectRecord outer, int outerSite, int innerSite, String thread, ObjectRecord[] gates) {}

  private record Unread(Reversal reversal, long at) {}

  @GuardedBy("UNREAD")
  private static final ArrayDeque<Unread> UNREAD = new ArrayDeque<>();

  /** Replaced whole, under the monitor of the lock's record. */
  private volatile Order[] orders = {};

  private LockOrderChecker() {}

  /**
   * Notes that the current task is about to take a monitor or a sync.
   *
   * @param waits whether it would wait for ever, as {@code tryLock} does not
   */
  public static void taking(
      ThreadTask task, Object lock, boolean monitor, boolean waits, int site) {
    // Asking each also forgets the monitors that have been left.
    int held = 0;
    for (HeldLock note = HeldLock.first(task); note != null; note = note.next) {
      held += note.isHeld() ? 1 : 0;
    }
    HeldLock inner = held < MOST_HELD ? HeldLock.noteFor(task, lock, monitor) : null;
    if (inner == null || inner.isHeld()) {
      return;
    }
    for (HeldLock outer = HeldLock.first(task);
        waits && held > 0 && outer != null;
        outer = outer.next) {
      if (outer != inner && outer.isHeld()) {
        Order known = find(inner.record(), outer.record());
        if (known == null || !holdsAll(task, known.gates())) {
          learn(task, outer, inner.record(), site);
        }
      }
    }
    inner.taking(task, site);
  }

  /** Tells whether a reversal has yet to go into a snapshot. */
  public static boolean hasUnread() {
    synchronized (UNREAD) {
      return !UNREAD.isEmpty();
    }
  }

  /** Moves the reversals that are old enough into a snapshot. */
  public static void addTo(SnapshotWriter snapshot, long now) {
    synchronized (UNREAD) {
      while (!UNREAD.isEmpty() && now - UNREAD.element().at() >= RIPE_NANOS) {
        snapshot.observe(UNREAD.remove().reversal());
      }
    }
  }

  private static void learn(ThreadTask task, HeldLock held, ObjectRecord inner, int site) {
    ObjectRecord outer = held.record();
    Order before;
    Order order;
    Pinning.enter();
    try {
      synchronized (inner) {
        before = find(inner, outer);
        ObjectRecord[] gates = gatesOf(task, held, before);
        order = new Order(outer, held.site, site, task.name, gates);
        LockOrderChecker known = inner.attach(new LockOrderChecker());
        known.orders = with(known.orders, order);
      }
      // Both orders are published before either is looked for, so one thread sees the other's.
      Order opposite = find(outer, inner);
      if (opposite != null && !shareGate(order, opposite)) {
        if (before == null || shareGate(before, opposite)) {
          report(new Reversal(nesting(opposite, outer), nesting(order, inner)));
        }
      }
    } finally {
      Pinning.exit();
    }
  }

  /** The orders with that one first, less any that it replaces or that concern a dead lock. */
  private static Order[] with(Order[] orders, Order added) {
    Order[] next = new Order[Math.min(orders.length + 1, MOST_OUTERS)];
    int count = 0;
    next[count++] = added;
    for (int i = 0; i < orders.length && count < next.length; i++) {
      if (orders[i].outer() != added.outer() && !orders[i].outer().refersTo(null)) {
        next[count++] = orders[i];
      }
    }
    return Arrays.copyOf(next, count);
  }

  private static @Nullable Order find(ObjectRecord inner, ObjectRecord outer) {
    LockOrderChecker known = inner.find(LockOrderChecker.class);
    Order[] orders = known == null ? null : known.orders;
    for (int i = 0; orders != null && i < orders.length; i++) {
      if (orders[i].outer() == outer) {
        return orders[i];
      }
    }
    return null;
  }

  /** The other locks that the task holds, and held each time before. */
  private static ObjectRecord[] gatesOf(ThreadTask task, HeldLock outer, @Nullable Order before) {
    List<ObjectRecord> gates = new ArrayList<>();
    for (HeldLock note = HeldLock.first(task); note != null; note = note.next) {
      if (note != outer
          && note.isHeld()
          && (before == null || Arrays.asList(before.gates()).contains(note.record()))) {
        gates.add(note.record());
      }
    }
    return gates.toArray(new ObjectRecord[0]);
  }

  private static boolean holdsAll(ThreadTask task, ObjectRecord[] gates) {
    for (ObjectRecord gate : gates) {
      Object lock = gate.get();
      HeldLock note = lock == null ? null : HeldLock.find(task, lock);
      if (note == null || !note.isHeld()) {
        return false;
      }
    }
    return true;
  }

  private static boolean shareGate(Order one, Order other) {
    for (ObjectRecord gate : one.gates()) {
      if (Arrays.asList(other.gates()).contains(gate)) {
        return true;
      }
    }
    return false;
  }

  private static Nesting nesting(Order order, ObjectRecord inner) {
    return new Nesting(
        order.thread(),
        name(order.outer()),
        Sites.line(order.outerSite()),
        name(inner),
        Sites.line(order.innerSite()));
  }

  private static String name(ObjectRecord record) {
    Object lock = record.get();
    return lock == null ? "a lock" : DisplayNames.identify(lock);
  }

  private static void report(Reversal reversal) {
    synchronized (UNREAD) {
      if (UNREAD.size() < MOST_UNREAD) {
        UNREAD.add(new Unread(reversal, System.nanoTime()));
      }
    }
  }
}
