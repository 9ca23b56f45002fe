package dev.sponsor.heap;

import dev.sponsor.jdk.Pinning;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Numbers objects without keeping them alive. A number is reused only when all have been used. */
public final class WeakIndex<T> {
  private final class Entry extends ReclaimedReference<T> {
    final int number;

    Entry(T object, int number) {
      super(object);
      this.number = number;
    }

    @Override
    protected void reclaim() {
      synchronized (entries) {
        entries.remove(number);
      }
    }
  }

  private final int highest;

  // Guarded by the map, which unlike a hash table has no room to give back.
  private final TreeMap<Integer, Entry> entries = new TreeMap<>();
  private int latest;

  /** An index whose numbers are from 1 to {@code highest}. */
  public WeakIndex(int highest) {
    this.highest = highest;
  }

  /** Gives the object a number. */
  public int add(T object) {
    Pinning.enterShallow();
    try {
      synchronized (entries) {
        do {
          latest = latest % highest + 1;
        } while (entries.containsKey(latest));
        entries.put(latest, new Entry(object, latest));
        return latest;
      }
    } finally {
      Pinning.exit();
    }
  }

  /** The object with that number, unless it has been collected. */
  public @Nullable T get(int number) {
    Pinning.enterShallow();
    try {
      synchronized (entries) {
        Entry entry = entries.get(number);
        return entry == null ? null : entry.get();
      }
    } finally {
      Pinning.exit();
    }
  }

  /** The objects that have not been collected. Called on a platform thread. */
  public List<T> all() {
    List<T> all = new ArrayList<>();
    synchronized (entries) {
      for (Entry entry : entries.values()) {
        T object = entry.get();
        if (object != null) {
          all.add(object);
        }
      }
    }
    return all;
  }
}
