package dev.sponsor.agent.profile;

import dev.sponsor.entries.Call;
import dev.sponsor.entries.EntryPoint.Sort;
import java.util.Collection;

/** Decides for {@code auto=on} which calls give way, and which entry points start low. */
final class AutoPriorities {
  private long thresholdNanos = CpuHabit.UNKNOWN;

  /** Goes by the entry points' latest calls. */
  void review(Collection<EntryRecord> records, boolean on) {
    // Beside a library's brief housekeeping, every request would seem heavy.
    boolean serves = records.stream().anyMatch(record -> record.entry.sort == Sort.REQUEST);
    long shortest =
        records.stream()
            .filter(record -> record.entry.sort == (serves ? Sort.REQUEST : Sort.JOB))
            .mapToLong(record -> record.habit.lowerQuartile())
            .min()
            .orElse(CpuHabit.UNKNOWN);
    thresholdNanos = on ? CpuHabit.thresholdBeside(shortest) : CpuHabit.UNKNOWN;
    for (EntryRecord record : records) {
      // The entry points that the table had no room for are counted together, and have no glob.
      boolean overflow = record.entry.sort == Sort.REQUEST && record.entry.glob.isEmpty();
      boolean low = !record.ruled && !overflow && record.habit.isHeavy(thresholdNanos);
      if (record.entry.startsLow != low) {
        record.entry.startsLow = low;
      }
    }
  }

  /**
   * Tells whether a call that has used that much should now be low. Unless its entry point starts
   * low, it must also stand out among that one's calls: behind others like itself it would starve.
   */
  boolean shouldBeLow(Call call, long cpuNanos, CpuHabit ofItsEntry) {
    if (thresholdNanos == CpuHabit.UNKNOWN || call.ruled) {
      return false;
    }
    return call.entry.startsLow
        || (cpuNanos >= thresholdNanos && ofItsEntry.isFarExceededBy(cpuNanos));
  }
}
