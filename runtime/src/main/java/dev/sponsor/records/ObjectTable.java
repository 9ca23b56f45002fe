package dev.sponsor.records;

import static java.util.Objects.requireNonNull;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pinning;
import org.jspecify.annotations.Nullable;

/**
 * One segment of the table from objects, by identity, to their records.
 *
 * <p>The JDK's maps will not do: they call the key's own methods, or take monitors that an
 * unmounted virtual thread may be chosen for. Reading takes no lock. A record leaves in one of two
 * ways:
 *
 * <ul>
 *   <li><b>Collected.</b> A segment drops its dead entries when it fills, and when a sample of them
 *       shows that there are many. One thread could not be told of them all as fast as they die.
 *   <li><b>Released.</b> ZGC's young collections keep whatever a weak reference refers to, such as
 *       a future and its result. So the record of finished work goes at once. Where no hook sees a
 *       future finish, the next insertions find it: futures have segments of their own.
 * </ul>
 */
@SuppressWarnings("NonAtomicVolatileUpdate") // Under the monitor.
public final class ObjectTable {
  /** The segment of a record that is not in the table. */
  static final byte NOWHERE = -1;

  private static final int SEGMENT_BITS = 6;
  private static final int GENERAL = 1 << SEGMENT_BITS;

  // Each keeps the latest future that has finished in it, so there are no more than the cores need.
  private static final int FOR_FUTURES =
      Math.min(4 * Integer.highestOneBit(Runtime.getRuntime().availableProcessors()), GENERAL);

  private static final int SMALLEST = 4;
  private static final int BUCKETS_SWEPT = 2;
  private static final int SAMPLED_ONE_IN = 16;
  private static final ObjectTable[] SEGMENTS = new ObjectTable[GENERAL + FOR_FUTURES];

  static {
    for (int i = 0; i < SEGMENTS.length; i++) {
      SEGMENTS[i] = new ObjectTable((byte) i);
    }
  }

  private final byte number;

  /** Goes up by two for each change, and is odd while entries are being moved. */
  private volatile int version;

  private volatile @Nullable ObjectRecord[] buckets = new ObjectRecord[SMALLEST];
  private int size;
  private int insertions;
  private int estimatedDead;

  private ObjectTable(byte number) {
    this.number = number;
  }

  /** The object's record, if it has one. */
  public static @Nullable ObjectRecord find(Object key) {
    int hash = System.identityHashCode(key);
    ObjectTable segment = segmentOf(key, hash);
    int before = segment.version;
    ObjectRecord found = segment.search(key, hash);
    if (found != null || (before % 2 == 0 && segment.version == before)) {
      return found;
    }
    return segment.locked(key, hash, false);
  }

  /** The object's attachment of that class, if it has a record and that has one. */
  public static <T extends RecordAttachment> @Nullable T find(Object key, Class<T> type) {
    ObjectRecord record = find(key);
    return record == null ? null : record.find(type);
  }

  /** The object's record, which is made if need be. */
  public static ObjectRecord of(Object key) {
    int hash = System.identityHashCode(key);
    ObjectTable segment = segmentOf(key, hash);
    ObjectRecord found = segment.search(key, hash);
    return found != null ? found : requireNonNull(segment.locked(key, hash, true));
  }

  /** A record that nobody will look for, and that lasts only as long as its user. */
  public static ObjectRecord unlisted(Object key) {
    return new ObjectRecord(key, 0, false);
  }

  /**
   * Removes a record that is of no more use, after which it refers to nothing. A harmless race:
   * what is being noted in it meanwhile is lost, apart from a submission, which checks.
   */
  public static void release(@Nullable ObjectRecord record) {
    int number = record == null ? NOWHERE : record.segment;
    if (record == null || number == NOWHERE) {
      return;
    }
    Pinning.enter();
    try {
      synchronized (SEGMENTS[number]) {
        SEGMENTS[number].removeIfUseless(record);
      }
    } finally {
      Pinning.exit();
    }
  }

  /** Called for a sampled record whose object has been collected. */
  static void collected(ObjectRecord sample) {
    int number = sample.segment;
    if (number != NOWHERE) {
      ObjectTable segment = SEGMENTS[number];
      synchronized (segment) {
        segment.estimatedDead += SAMPLED_ONE_IN;
        if (segment.estimatedDead >= segment.size / 8) {
          segment.rebuild();
        }
      }
    }
  }

  private static ObjectTable segmentOf(Object key, int hash) {
    return SEGMENTS[
        Futures.isFuture(key) ? GENERAL + (hash & (FOR_FUTURES - 1)) : hash & (GENERAL - 1)];
  }

  private static int indexOf(int hash, @Nullable ObjectRecord[] table) {
    return (hash >>> SEGMENT_BITS) & (table.length - 1);
  }

  private @Nullable ObjectRecord search(Object key, int hash) {
    @Nullable ObjectRecord[] table = buckets;
    ObjectRecord entry = table[indexOf(hash, table)];
    while (entry != null && !(entry.hash == hash && entry.refersTo(key))) {
      entry = entry.nextInTable;
    }
    return entry;
  }

  private @Nullable ObjectRecord locked(Object key, int hash, boolean create) {
    Pinning.enter();
    try {
      synchronized (this) {
        ObjectRecord found = search(key, hash);
        return found == null && create ? insert(key, hash) : found;
      }
    } finally {
      Pinning.exit();
    }
  }

  private ObjectRecord insert(Object key, int hash) {
    insertions++;
    for (int i = 0; number >= GENERAL && i < BUCKETS_SWEPT; i++) {
      sweep(buckets[(BUCKETS_SWEPT * insertions + i) & (buckets.length - 1)]);
    }
    if (size >= buckets.length) {
      rebuild();
    }
    // By hash, since a count could fall into step with what the program keeps and drops. A sample
    // of a small segment could be empty.
    boolean sampled = (hash >>> 26) % SAMPLED_ONE_IN == 0 || size < 2 * SAMPLED_ONE_IN;
    ObjectRecord entry = new ObjectRecord(key, hash, sampled);
    int index = indexOf(hash, buckets);
    entry.segment = number;
    entry.nextInTable = buckets[index];
    buckets[index] = entry;
    size++;
    version = version + 2;
    return entry;
  }

  private void sweep(@Nullable ObjectRecord first) {
    ObjectRecord entry = first;
    while (entry != null) {
      ObjectRecord next = entry.nextInTable;
      if (entry.isSpent()) {
        removeIfUseless(entry);
      }
      entry = next;
    }
  }

  private void removeIfUseless(ObjectRecord entry) {
    synchronized (entry) {
      if (entry.segment != number || !(entry.isBlank() || entry.isSpent())) {
        return;
      }
      entry.clear();
    }
    int index = indexOf(entry.hash, buckets);
    if (buckets[index] == entry) {
      buckets[index] = entry.nextInTable;
    }
    for (ObjectRecord before = buckets[index]; before != null; before = before.nextInTable) {
      if (before.nextInTable == entry) {
        before.nextInTable = entry.nextInTable;
      }
    }
    size--;
    // A reader that stands on the entry must see the new version by the time that it finds no next.
    version = version + 2;
    entry.segment = NOWHERE;
    entry.nextInTable = null;
    entry.discard();
    if (size < buckets.length / 16) {
      rebuild();
    }
  }

  private void rebuild() {
    int live = 0;
    for (ObjectRecord first : buckets) {
      for (ObjectRecord entry = first; entry != null; entry = entry.nextInTable) {
        if (entry.refersTo(null)) {
          // This may allocate, which nothing can once entries are being moved.
          entry.discard();
        } else {
          live++;
        }
      }
    }
    @Nullable ObjectRecord[] table =
        new ObjectRecord[Math.max(SMALLEST, Integer.highestOneBit(live * 3))];
    version = version + 1;
    size = 0;
    for (ObjectRecord first : buckets) {
      ObjectRecord entry = first;
      while (entry != null) {
        ObjectRecord next = entry.nextInTable;
        if (entry.refersTo(null)) {
          entry.segment = NOWHERE;
          entry.nextInTable = null;
        } else {
          int index = indexOf(entry.hash, table);
          entry.nextInTable = table[index];
          table[index] = entry;
          size++;
        }
        entry = next;
      }
    }
    estimatedDead = 0;
    buckets = table;
    version = version + 1;
  }
}
