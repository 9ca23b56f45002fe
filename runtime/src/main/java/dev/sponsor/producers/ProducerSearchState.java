package dev.sponsor.producers;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.ObjectUsages;
import dev.sponsor.usages.Usage;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The search for one object's producers, and what it has found. Guarded by the model's lock. */
final class ProducerSearchState extends RecordAttachment implements ModelLock {
  private static final long FIRST_DELAY_NANOS = 1_000_000;

  // A producer that turns up during a long wait is found within this time.
  private static final long LONGEST_DELAY_NANOS = 16_000_000;

  // Services have waits that last for ever, such as main's for the shutdown. So the delay also
  // grows with the wait's age, to this share of it and this many times the longest.
  private static final int AGE_DIVISOR = 16;
  private static final int MOST_SLOWDOWN = 64;
  private static final int USAGES_CONSIDERED = 8;

  /** The likeliest producers, the best first. */
  List<ThreadTask> suspects = List.of();

  /** Whether two kinds of evidence agree on them. */
  boolean firm;

  /** Whether {@link ProducerSearchThread} has it in hand. */
  boolean pending;

  private @Nullable ContendedResource askedFor;
  private long firstAskedAt;
  private long askedAt;
  private long delay;

  /** The same for the first search of a wait. It grows while short waits find nobody. */
  private long firstDelay = FIRST_DELAY_NANOS;

  private ProducerSearchState() {}

  /**
   * Returns what is known, and asks for another search if one is due and could help.
   *
   * @param done the tasks that have given the one signal that they probably owed
   */
  @GuardedBy("MODEL_LOCK")
  static @Nullable ProducerSearchState pursue(
      ContendedResource resource,
      ObjectRecord record,
      int kinds,
      boolean all,
      List<ThreadTask> done) {
    boolean useful =
        RuntimeConfig.isLending()
            && GuessBudget.spentOn(resource.record) < GuessAccounting.LIMIT_NANOS
            && Scheduler.keepsOffBelow(resource.top());
    ProducerSearchState known = record.find(ProducerSearchState.class);
    if (known == null && !useful) {
      return null;
    }
    ProducerSearchState search = known != null ? known : record.attach(new ProducerSearchState());
    long now = System.nanoTime();
    boolean first = search.askedFor == null || search.askedFor.levels() == 0;
    if (first && now - search.askedAt > 2 * LONGEST_DELAY_NANOS) {
      search.suspects = List.of();
    }
    long delay = search.hasSuspectAtWork(done) ? 2 * LONGEST_DELAY_NANOS : search.delay;
    boolean due = now - search.askedAt >= (first ? search.firstDelay : delay);
    if (useful
        && !search.pending
        && (due || search.askedFor == null)
        && ProducerSearchThread.request(
            new ProducerSearchThread.Request(
                search, resource, resource.top(), record, kinds, all, done, first))) {
      search.asked(resource, first, first && wasSignalled(record), now);
    }
    return search;
  }

  private static boolean wasSignalled(ObjectRecord record) {
    for (Usage usage : ObjectUsages.in(record).newest(USAGES_CONSIDERED)) {
      if (usage.signalled) {
        return true;
      }
    }
    return false;
  }

  private void asked(ContendedResource resource, boolean first, boolean signalled, long now) {
    if (first) {
      boolean inVain = suspects.isEmpty() && now - askedAt <= 2 * LONGEST_DELAY_NANOS;
      firstDelay = inVain ? longer(firstDelay) : FIRST_DELAY_NANOS;
      // Waits that only ever time out, as a timer thread's do, age as one.
      firstAskedAt = signalled || askedFor == null ? now : firstAskedAt;
    }
    long byAge = Math.min((now - firstAskedAt) / AGE_DIVISOR, MOST_SLOWDOWN * LONGEST_DELAY_NANOS);
    delay = first ? FIRST_DELAY_NANOS : Math.max(longer(delay), byAge);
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
