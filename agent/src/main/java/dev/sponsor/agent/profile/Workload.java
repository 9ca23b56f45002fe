package dev.sponsor.agent.profile;

import dev.sponsor.report.Profile.Blocker;
import dev.sponsor.report.Profile.EntryPointTimes;
import dev.sponsor.report.Profile.Times;

/**
 * One entry point, as the advice sees it.
 *
 * @param row its figures
 * @param glob what a rule for it goes by; empty if none should name it
 * @param queuedFor the name of a worker that it has waited for, or empty
 * @param unstoppableNanos how long it has computed with no poll, in the way of more urgent work
 */
record Workload(EntryPointTimes row, String glob, String queuedFor, long unstoppableNanos) {

  static Workload of(EntryRecord record, EntryRecord.Span span) {
    Tally tally = record.tally(span);
    return new Workload(
        tally.row(record.entry, record.priority),
        record.shared ? "" : record.entry.glob,
        record.queuedFor,
        tally.unstoppableNanos);
  }

  boolean isRequest() {
    return row.kind().equals("request");
  }

  Times times() {
    return row.times();
  }

  /** A share of all its time, for each of its calls. */
  long perCall(long nanos) {
    return nanos / Math.max(row.count(), 1);
  }

  /** The time that it was blocked on one of the program's resources, or on other work. */
  long blockedNanos() {
    return row.blockers().stream()
        .filter(
            each ->
                each.what().contains(", held up by ")
                    || each.what().matches("a monitor|.*(DataSource|Pool|Lock|Semaphore)"))
        .mapToLong(Blocker::nanos)
        .sum();
  }

  /** The time that other work has cost it. */
  long delayNanos() {
    return times().readyNanos() + times().queuedNanos() + blockedNanos();
  }
}
