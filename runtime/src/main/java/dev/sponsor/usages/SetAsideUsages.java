package dev.sponsor.usages;

import dev.sponsor.heap.PrunedSet;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.records.ObjectRecord;
import org.jspecify.annotations.Nullable;

/** One task's usages with something held that no longer fit its list, found by their records. */
final class SetAsideUsages extends PrunedSet<Usage> {
  // A task that has taken from more objects than this is using them up, not holding them.
  private static final int MOST = 256;

  SetAsideUsages() {
    super(new Object());
  }

  @Override
  protected Object keyOf(Usage usage) {
    return usage.record;
  }

  @Override
  protected boolean isStale(Usage usage) {
    return usage.record.refersTo(null);
  }

  /** Returns false if there is no room. */
  boolean put(Usage usage) {
    Pinning.enter();
    try {
      synchronized (guard) {
        return size() < MOST && add(usage);
      }
    } finally {
      Pinning.exit();
    }
  }

  @Nullable Usage take(ObjectRecord record) {
    Pinning.enter();
    try {
      synchronized (guard) {
        return remove(record);
      }
    } finally {
      Pinning.exit();
    }
  }

  void retireAll(boolean failed) {
    Pinning.enter();
    try {
      synchronized (guard) {
        for (Usage usage : copy()) {
          remove(usage.record);
          usage.retire(failed);
        }
      }
    } finally {
      Pinning.exit();
    }
  }
}
