package dev.sponsor.hazard;

import dev.sponsor.hazard.Finding.Severity;
import java.util.List;
import java.util.function.Supplier;

/**
 * What a detector sees in one snapshot. Most are gone by the next, so words are left for later.
 *
 * @param kind what is wrong
 * @param severity whether it is certain
 * @param subject tells it from others of its kind, and stays the same while it lasts
 * @param threads the ids of the threads whose stacks it takes to confirm and explain it
 * @param lastedNanos the longest that it can have lasted, going by the waits in it
 * @param text puts it into words
 * @param heldUp gives the ids of the threads that wait because of it
 */
record Hazard(
    HazardKind kind,
    Severity severity,
    String subject,
    List<Long> threads,
    long lastedNanos,
    Supplier<FindingText> text,
    Supplier<List<Long>> heldUp) {
  /** One that holds up only the threads that it names. */
  Hazard(
      HazardKind kind,
      Severity severity,
      String subject,
      List<Long> threads,
      long lastedNanos,
      Supplier<FindingText> text) {
    this(kind, severity, subject, threads, lastedNanos, text, () -> threads);
  }

  /** The same for one hazard in every snapshot. */
  String key() {
    return kind + " " + severity + " " + subject;
  }
}
