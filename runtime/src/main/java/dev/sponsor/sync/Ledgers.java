package dev.sponsor.sync;

import static java.util.Objects.requireNonNull;

import dev.sponsor.jdk.Critical;
import org.jspecify.annotations.Nullable;

/**
 * One segment of the table from objects, by identity, to their ledgers.
 *
 * <p>The JDK's maps will not do: they call the key's own methods, or take monitors that an
 * unmounted virtual thread may be chosen for. Reading takes no lock. Dead entries go when a segment
 * fills.
 */
final class Ledgers {
  private static final int SEGMENT_BITS = 6;
  private static final int SMALLEST = 16;
  private static final Ledgers[] SEGMENTS = new Ledgers[1 << SEGMENT_BITS];

  static {
    for (int i = 0; i < SEGMENTS.length; i++) {
      SEGMENTS[i] = new Ledgers();
    }
  }

  /** Goes up by two for each insertion, and is odd while entries are being moved. */
  private volatile int version;

  private volatile @Nullable Ledger[] buckets = new Ledger[SMALLEST];
  private int size;

  private Ledgers() {}

  /** The object's ledger, if it has one. */
  static @Nullable Ledger find(Object key) {
    int hash = System.identityHashCode(key);
    Ledgers segment = SEGMENTS[hash & (SEGMENTS.length - 1)];
    int before = segment.version;
    Ledger found = segment.search(key, hash);
    if (found != null || (before % 2 == 0 && segment.version == before)) {
      return found;
    }
    return segment.locked(key, hash, false);
  }

  /** The object's ledger, which is made if need be. */
  static Ledger of(Object key) {
    int hash = System.identityHashCode(key);
    Ledgers segment = SEGMENTS[hash & (SEGMENTS.length - 1)];
    Ledger found = segment.search(key, hash);
    return found != null ? found : requireNonNull(segment.locked(key, hash, true));
  }

  private @Nullable Ledger search(Object key, int hash) {
    @Nullable Ledger[] table = buckets;
    Ledger entry = table[(hash >>> SEGMENT_BITS) & (table.length - 1)];
    while (entry != null && !(entry.hash == hash && entry.refersTo(key))) {
      entry = entry.nextInTable;
    }
    return entry;
  }

  private @Nullable Ledger locked(Object key, int hash, boolean create) {
    Critical.enterShallow();
    try {
      synchronized (this) {
        Ledger found = search(key, hash);
        return found == null && create ? insert(new Ledger(key, hash)) : found;
      }
    } finally {
      Critical.exit();
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the monitor.
  private Ledger insert(Ledger entry) {
    if (size >= buckets.length) {
      rebuild();
    }
    int index = (entry.hash >>> SEGMENT_BITS) & (buckets.length - 1);
    entry.nextInTable = buckets[index];
    buckets[index] = entry;
    size++;
    version = version + 2;
    return entry;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the monitor.
  private void rebuild() {
    Critical.requireStack();
    int live = 0;
    for (Ledger first : buckets) {
      for (Ledger entry = first; entry != null; entry = entry.nextInTable) {
        live += entry.refersTo(null) ? 0 : 1;
      }
    }
    @Nullable Ledger[] table = new Ledger[Math.max(SMALLEST, Integer.highestOneBit(live * 3))];
    version = version + 1;
    for (Ledger first : buckets) {
      Ledger entry = first;
      while (entry != null) {
        Ledger next = entry.nextInTable;
        if (entry.refersTo(null)) {
          entry.nextInTable = null;
          entry.discard();
        } else {
          int index = (entry.hash >>> SEGMENT_BITS) & (table.length - 1);
          entry.nextInTable = table[index];
          table[index] = entry;
        }
        entry = next;
      }
    }
    size = live;
    buckets = table;
    version = version + 1;
  }
}
