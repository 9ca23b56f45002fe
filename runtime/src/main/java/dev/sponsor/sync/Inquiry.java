package dev.sponsor.sync;

import dev.sponsor.sched.Scheduler;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The search for one object's producers, and what it has found. Guarded by the model's monitor. */
final class Inquiry {
  private static final long FIRST_DELAY_NANOS = 1_000_000;

  // A producer that turns up during a long wait is found within this time.
  private static final long LONGEST_DELAY_NANOS = 16_000_000;

  /** The likeliest producers, the best first. */
  List<ThreadTask> suspects = List.of();

  /** Whether two kinds of evidence agree on them. */
  boolean firm;

  /** Whether {@link Scout} has it in hand. */
  boolean pending;

  private @Nullable Awaited askedFor;
  private long askedAt;
  private long delay;

  /** The same for the first search of a wait. It grows while short waits find nobody. */
  private long firstDelay = FIRST_DELAY_NANOS;

  private Inquiry() {}

  /**
   * Returns what is known, and asks for another search if one is due and could help.
   *
   * @param done the tasks that have given the one signal that they probably owed
   */
  static @Nullable Inquiry pursue(
      Awaited resource, Ledger ledger, int kinds, boolean all, List<ThreadTask> done) {
    boolean useful =
        Engine.isLending()
            && resource.ledger.guessSpent < Budget.NANOS
            && Scheduler.keepsOffBelow(resource.top());
    Ledger.Details details = useful ? ledger.details() : ledger.detailsIfAny();
    if (details == null || (details.inquiry == null && !useful)) {
      return null;
    }
    Inquiry inquiry = details.inquiry != null ? details.inquiry : new Inquiry();
    details.inquiry = inquiry;
    long now = System.nanoTime();
    boolean first = inquiry.askedFor == null || inquiry.askedFor.levels() == 0;
    if (first && now - inquiry.askedAt > 2 * LONGEST_DELAY_NANOS) {
      inquiry.suspects = List.of();
    }
    long delay = inquiry.hasSuspectAtWork(done) ? 2 * LONGEST_DELAY_NANOS : inquiry.delay;
    boolean due = now - inquiry.askedAt >= (first ? inquiry.firstDelay : delay);
    if (useful
        && !inquiry.pending
        && (due || inquiry.askedFor == null)
        && Scout.request(new Scout.Request(inquiry, resource, ledger, kinds, all, done, first))) {
      inquiry.asked(resource, first, now);
    }
    return inquiry;
  }

  private void asked(Awaited resource, boolean first, long now) {
    if (first) {
      boolean inVain = suspects.isEmpty() && now - askedAt <= 2 * LONGEST_DELAY_NANOS;
      firstDelay = inVain ? longer(firstDelay) : FIRST_DELAY_NANOS;
    }
    delay = first ? FIRST_DELAY_NANOS : longer(delay);
    pending = true;
    askedFor = resource;
    askedAt = now;
  }

  private static long longer(long delay) {
    return Math.min(2 * delay, LONGEST_DELAY_NANOS);
  }

  private boolean hasSuspectAtWork(List<ThreadTask> done) {
    for (ThreadTask suspect : suspects) {
      if (suspect.isBoosted() && suspect.isRunning() && !done.contains(suspect)) {
        return true;
      }
    }
    return false;
  }
}
