package dev.sponsor.hazard;

import dev.sponsor.hazard.Finding.Kind;
import dev.sponsor.hazard.Finding.Severity;
import dev.sponsor.model.Snapshot;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Follows hazards from one snapshot to the next, and decides when each becomes a finding.
 *
 * <p>A hazard is a <i>suspect</i> while snapshots keep showing it. Once it has lasted long enough,
 * it asks for the stacks of its threads, and is confirmed if the snapshot that has them shows it
 * too. Suspects that come from the same source lines share one finding, which counts them, and is
 * resolved when none is left. One thread uses a casebook; any may call {@link #findings}.
 */
public final class Casebook {
  /** How many findings are kept. */
  public static final int MOST_FINDINGS = 256;

  private static final int MOST_SUSPECTS = 4096;
  private static final int CONFIRMATIONS_AT_ONCE = 64;

  // A snapshot is not taken in one instant, and a program needs a moment to cancel what it drops.
  private static final long ERROR_NANOS = 300_000_000;

  // A waiter that polls is missing from a snapshot now and then.
  private static final int ABSENCES_FORGIVEN = 1;
  private static final long ABSENCE_NANOS = 300_000_000;

  /** What has happened to a finding. */
  public enum Change {
    /** It is new. */
    FOUND,
    /** The same lines have caused it again. */
    REPEATED,
    /** Its waits have ended, for the first time. */
    RESOLVED,
    /** The waits of its repeats have ended. */
    RESOLVED_AGAIN
  }

  /**
   * One change.
   *
   * @param change what happened
   * @param finding the finding as it is now
   */
  public record News(Change change, Finding finding) {}

  private static final class Suspect {
    final long firstSeen;
    List<Long> threads = List.of();
    long lastedNanos;
    long lastSeen;
    int absences;
    boolean confirming;

    /** Its stacks are not asked for before this, once they have cleared it. */
    long clearedUntil;

    @Nullable Entry entry;

    Suspect(long firstSeen) {
      this.firstSeen = firstSeen;
      this.clearedUntil = firstSeen;
    }
  }

  private static final class Entry {
    Finding finding;
    int standing;
    boolean everResolved;
    long longestNanos;

    Entry(Finding finding) {
      this.finding = finding;
    }
  }

  private final long stallNanos;
  private final long inversionNanos;
  private final Map<String, Suspect> suspects = new HashMap<>();
  private final Map<String, Entry> entries = new LinkedHashMap<>();
  private volatile List<Finding> findings = List.of();

  /** A casebook with those thresholds for warnings in general, and for inversions. */
  public Casebook(Duration stall, Duration inversion) {
    stallNanos = stall.toNanos();
    inversionNanos = inversion.toNanos();
  }

  /** The findings so far, the oldest first. */
  public List<Finding> findings() {
    return findings;
  }

  /** Tells whether there are suspects, which the next snapshot must show or be without. */
  public boolean hasSuspects() {
    return !suspects.isEmpty();
  }

  /** The ids of the threads whose waits the next snapshot must cover. */
  public Set<Long> watched() {
    Set<Long> threads = new HashSet<>();
    suspects.values().forEach(suspect -> threads.addAll(suspect.threads));
    return threads;
  }

  /** The ids of the threads whose stacks the next snapshot must have. It should follow at once. */
  public Set<Long> wantedStacks() {
    Set<Long> threads = new HashSet<>();
    for (Suspect suspect : suspects.values()) {
      if (suspect.confirming) {
        threads.addAll(suspect.threads);
      }
    }
    return threads;
  }

  /**
   * Takes in the next snapshot, and returns what has changed.
   *
   * @param withStacks the ids of the threads whose stacks were asked for
   * @param nanoTime when it was taken, on a clock that only goes forwards
   * @param now the same moment as a time of day
   */
  public List<News> review(Snapshot snapshot, Set<Long> withStacks, long nanoTime, Instant now) {
    List<News> news = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    int confirmations = 0;
    boolean lengthened = false;
    for (Hazard hazard : Hazards.detect(snapshot)) {
      if (hazard.kind() == Kind.LOCK_ORDER) {
        // There is no wait that could last, or end.
        record(hazard, now, news);
        continue;
      }
      Suspect suspect = suspect(hazard, nanoTime, news);
      if (suspect == null || !seen.add(hazard.key())) {
        continue;
      }

      suspect.threads = hazard.threads();
      suspect.lastedNanos = hazard.lastedNanos();
      suspect.absences = 0;
      suspect.lastSeen = nanoTime;
      suspect.confirming = false;
      Entry entry = suspect.entry;
      if (entry != null) {
        lengthened |= lengthen(entry, hazard);
      } else if (nanoTime - suspect.clearedUntil >= 0
          && isDue(hazard, nanoTime - suspect.firstSeen)) {
        if (withStacks.containsAll(hazard.threads())) {
          suspect.entry = record(hazard, now, news);
        } else {
          suspect.confirming = confirmations++ < CONFIRMATIONS_AT_ONCE;
        }
      }
    }
    closeAbsent(seen, nanoTime, news);
    if (lengthened || !news.isEmpty()) {
      findings = entries.values().stream().map(entry -> entry.finding).toList();
    }
    return news;
  }

  private @Nullable Suspect suspect(Hazard hazard, long nanoTime, List<News> news) {
    Suspect suspect = suspects.get(hazard.key());
    if (suspect != null
        && hazard.kind() == Kind.INVERSION
        && hazard.lastedNanos() < suspect.lastedNanos) {
      // The same thread has come back to the same resource, between two snapshots.
      close(suspect, news);
      suspects.remove(hazard.key());
      suspect = null;
    }
    if (suspect == null && suspects.size() < MOST_SUSPECTS) {
      suspect = new Suspect(nanoTime);
      suspects.put(hazard.key(), suspect);
    }
    return suspect;
  }

  private boolean isDue(Hazard hazard, long watchedNanos) {
    if (hazard.kind() == Kind.INVERSION) {
      return hazard.lastedNanos() >= inversionNanos;
    } else if (hazard.kind() == Kind.BUSY_WAIT) {
      return hazard.lastedNanos() >= stallNanos;
    }
    // A wait can be older than its cause, and a cause can outlast many short waits.
    long lasted = Math.min(watchedNanos, hazard.lastedNanos());
    return lasted >= (hazard.severity() == Severity.ERROR ? ERROR_NANOS : stallNanos);
  }

  private Entry record(Hazard hazard, Instant now, List<News> news) {
    Story story = hazard.story().get();
    String signature = story.signature(hazard);
    Entry entry = entries.get(signature);
    if (entry == null) {
      makeRoom();
      entry = new Entry(story.finding(hazard, now));
      entry.longestNanos = hazard.lastedNanos();
      entries.put(signature, entry);
      news.add(new News(Change.FOUND, entry.finding));
    } else {
      entry.finding = entry.finding.with(entry.finding.count() + 1, false);
      news.add(new News(Change.REPEATED, entry.finding));
    }
    entry.standing++;
    return entry;
  }

  /**
   * An inversion's finding says how long the worst of them lasted. Returns true if that changed.
   */
  private static boolean lengthen(Entry entry, Hazard hazard) {
    boolean longer = hazard.kind() == Kind.INVERSION && hazard.lastedNanos() > entry.longestNanos;
    if (longer) {
      entry.longestNanos = hazard.lastedNanos();
      entry.finding = entry.finding.with(hazard.story().get().headline());
    }
    return longer;
  }

  private void closeAbsent(Set<String> seen, long nanoTime, List<News> news) {
    for (var each = suspects.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<String, Suspect> next = each.next();
      Suspect suspect = next.getValue();
      if (seen.contains(next.getKey())) {
        continue;
      }
      if (suspect.confirming) {
        suspect.clearedUntil = nanoTime + stallNanos;
      }
      suspect.confirming = false;
      if (++suspect.absences > ABSENCES_FORGIVEN && nanoTime - suspect.lastSeen >= ABSENCE_NANOS) {
        each.remove();
        close(suspect, news);
      }
    }
  }

  private static void close(Suspect suspect, List<News> news) {
    Entry entry = suspect.entry;
    if (entry != null && --entry.standing == 0) {
      entry.finding = entry.finding.with(entry.finding.count(), true);
      news.add(
          new News(entry.everResolved ? Change.RESOLVED_AGAIN : Change.RESOLVED, entry.finding));
      entry.everResolved = true;
    }
  }

  /** Forgets the oldest finding that is resolved; failing that a warning; failing that any. */
  private void makeRoom() {
    for (int round = 0; entries.size() >= MOST_FINDINGS; round++) {
      for (Iterator<Entry> each = entries.values().iterator(); each.hasNext(); ) {
        Finding finding = each.next().finding;
        if (finding.resolved() || round > (finding.severity() == Severity.WARNING ? 0 : 1)) {
          each.remove();
          break;
        }
      }
    }
  }
}
