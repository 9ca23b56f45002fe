package dev.sponsor.sync;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Observation.Nesting;
import dev.sponsor.model.Snapshot.Observation.Reversal;
import java.util.ArrayDeque;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The monitors and exclusive locks that one task holds, while {@code lock-order} is on.
 *
 * <p>Each lock remembers which others were held when it was taken. Releases need no hook: at every
 * acquisition the task asks each lock on its list whether it still holds it.
 */
final class LockOrder {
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
  record Order(Ledger outer, int outerSite, int innerSite, String thread, Ledger[] gates) {}

  private record Unread(Reversal reversal, long at) {}

  /** Guarded by itself. */
  private static final ArrayDeque<Unread> UNREAD = new ArrayDeque<>();

  // The outermost first. Slots past the size are left as they were, to spare the next look-up.
  private Ledger[] held = new Ledger[2];
  private int[] sites = new int[2];
  private int size;

  /**
   * Notes that the current task is about to take a monitor or a sync.
   *
   * @param waits whether it would wait for ever, as {@code tryLock} does not
   */
  static void taking(ThreadTask task, Object lock, boolean waits, int site) {
    Extras extras = task.extras();
    LockOrder order = extras.lockOrder;
    if (order == null) {
      order = new LockOrder();
      extras.lockOrder = order;
    }
    order.take(task, lock, waits, site);
  }

  /** Tells whether a reversal has yet to go into a snapshot. */
  static boolean hasUnread() {
    synchronized (UNREAD) {
      return !UNREAD.isEmpty();
    }
  }

  /** Moves the reversals that are old enough into a snapshot. */
  static void addTo(SnapshotBuilder builder, long now) {
    synchronized (UNREAD) {
      while (!UNREAD.isEmpty() && now - UNREAD.element().at() >= RIPE_NANOS) {
        builder.observe(UNREAD.remove().reversal());
      }
    }
  }

  private void take(ThreadTask task, Object lock, boolean waits, int site) {
    if (forgetReleased(lock) || size == MOST_HELD) {
      return;
    } else if (size == held.length) {
      sites = Arrays.copyOf(sites, 2 * size);
      held = Arrays.copyOf(held, 2 * size);
    }
    Ledger inner = held[size];
    if (inner == null || !inner.refersTo(lock)) {
      inner = Ledgers.of(lock);
      held[size] = inner;
    }
    for (int i = 0; waits && i < size; i++) {
      Order known = find(inner, held[i]);
      if (known == null || !holdsAll(known.gates())) {
        learn(task, i, inner, site);
      }
    }
    sites[size++] = site;
  }

  /** Returns true if the task still holds that lock, and so only enters it again. */
  private boolean forgetReleased(Object lock) {
    boolean again = false;
    int kept = 0;
    for (int i = 0; i < size; i++) {
      Object other = held[i].get();
      if (other != null && isMine(other)) {
        again |= other == lock;
        if (kept != i) {
          held[kept] = held[i];
          sites[kept] = sites[i];
        }
        kept++;
      }
    }
    size = kept;
    return again;
  }

  private void learn(ThreadTask task, int position, Ledger inner, int site) {
    Ledger outer = held[position];
    Order before;
    Order order;
    Pinning.enter();
    try {
      synchronized (inner) {
        before = find(inner, outer);
        Ledger[] gates = heldOf(before == null ? Arrays.copyOf(held, size) : before.gates(), outer);
        order = new Order(outer, sites[position], site, task.name, gates);
        inner.details().orders = with(inner.details().orders, order);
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
  private static Order[] with(Order @Nullable [] orders, Order added) {
    Order[] next = new Order[Math.min(orders == null ? 1 : orders.length + 1, MOST_OUTERS)];
    int count = 0;
    next[count++] = added;
    for (int i = 0; orders != null && i < orders.length && count < next.length; i++) {
      if (orders[i].outer() != added.outer() && !orders[i].outer().refersTo(null)) {
        next[count++] = orders[i];
      }
    }
    return Arrays.copyOf(next, count);
  }

  private static @Nullable Order find(Ledger inner, Ledger outer) {
    Ledger.Details details = inner.detailsIfAny();
    Order[] orders = details == null ? null : details.orders;
    for (int i = 0; orders != null && i < orders.length; i++) {
      if (orders[i].outer() == outer) {
        return orders[i];
      }
    }
    return null;
  }

  private Ledger[] heldOf(Ledger[] locks, Ledger except) {
    Ledger[] kept = new Ledger[locks.length];
    int count = 0;
    for (Ledger lock : locks) {
      if (lock != except && contains(held, size, lock)) {
        kept[count++] = lock;
      }
    }
    return Arrays.copyOf(kept, count);
  }

  private boolean holdsAll(Ledger[] locks) {
    for (Ledger lock : locks) {
      if (!contains(held, size, lock)) {
        return false;
      }
    }
    return true;
  }

  private static boolean shareGate(Order one, Order other) {
    for (Ledger gate : one.gates()) {
      if (contains(other.gates(), other.gates().length, gate)) {
        return true;
      }
    }
    return false;
  }

  private static boolean contains(Ledger[] locks, int count, Ledger lock) {
    for (int i = 0; i < count; i++) {
      if (locks[i] == lock) {
        return true;
      }
    }
    return false;
  }

  private static boolean isMine(Object lock) {
    return (Synchronizers.isLock(lock) || Synchronizers.isReadWrite(lock))
        ? Synchronizers.isMine(lock)
        : Thread.holdsLock(lock);
  }

  private static Nesting nesting(Order order, Ledger inner) {
    return new Nesting(
        order.thread(),
        name(order.outer()),
        Sites.line(order.outerSite()),
        name(inner),
        Sites.line(order.innerSite()));
  }

  private static String name(Ledger ledger) {
    Object lock = ledger.get();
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
