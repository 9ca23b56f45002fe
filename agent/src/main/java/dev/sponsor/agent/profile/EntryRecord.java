package dev.sponsor.agent.profile;

import dev.sponsor.entries.EntryPoint;
import dev.sponsor.model.Priorities;

/** All that is known of one entry point. */
final class EntryRecord {
  /** The time for which figures stand. */
  enum Span {
    /** The present window and the last. */
    LATELY,
    /** Since the rules last changed. */
    PRESENT_RULES,
    ALL
  }

  final EntryPoint entry;
  final CpuHabit habit = new CpuHabit();

  /** The priority of its latest work. */
  int priority = Priorities.NORMAL;

  /** Whether a rule covered its latest call. */
  boolean ruled;

  /** The name of the worker that it last waited long for. */
  String queuedFor = "";

  /** Whether its threads serve all requests, so that no rule should lower them. */
  boolean shared;

  // Time goes by in windows. A figure moves from the present one to the last, and then to the rest.
  Tally present = new Tally();
  private Tally last = new Tally();
  private Tally earlier = new Tally();
  private final Tally underOtherRules = new Tally();

  EntryRecord(EntryPoint entry) {
    this.entry = entry;
  }

  void beginWindow() {
    earlier.add(last);
    last = present;
    present = new Tally();
  }

  /** Sets the figures so far apart from those to come. */
  void rulesChanged() {
    underOtherRules.add(tally(Span.PRESENT_RULES));
    present = new Tally();
    last = new Tally();
    earlier = new Tally();
  }

  Tally tally(Span span) {
    Tally sum = new Tally();
    sum.add(present);
    sum.add(last);
    if (span != Span.LATELY) {
      sum.add(earlier);
    }
    if (span == Span.ALL) {
      sum.add(underOtherRules);
    }
    return sum;
  }

  /** How much it would be missed. */
  long weight() {
    return present.count()
        + last.count()
        + earlier.count()
        + underOtherRules.count()
        + (present.runnableNanos + last.runnableNanos + earlier.runnableNanos) / 1_000_000;
  }
}
