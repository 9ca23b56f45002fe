package dev.sponsor.report;

import dev.sponsor.hazard.Finding;
import dev.sponsor.hazard.HazardTracker;
import dev.sponsor.hazard.HazardTracker.FindingUpdate;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Settings;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.TaskState;
import dev.sponsor.observe.IncrementalSnapshotter;
import dev.sponsor.timing.DutyCycle;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The watchdog's round: when to look, how hard, and what to do with what it sees. */
final class WatchdogLoop {
  // An error may take a second to be reported. That is the wait for a check that sees a change, one
  // more by when the wait has lasted, and two at which it is a suspect.
  private static final long CHECK_NANOS = 200_000_000;
  private static final long CALM_CHECK_NANOS = 450_000_000;
  private static final long AFTER_CALM_NANOS = 50_000_000;
  private static final long SUSPECT_CHECK_NANOS = 160_000_000;

  private static final long SHORTEST_SAMPLE_NANOS = 2_000_000;
  private static final long LONGEST_REST_NANOS = 60_000_000_000L;

  // A busy program may lose one part in 25 of a core to each chore that changes cause, and an idle
  // one a part in 2000 to sweeps. The savings keep findings prompt on a loaded machine.
  private final Chore check = new Chore(25, 1_000_000_000);
  private final Chore sample = new Chore(25, 200_000_000);
  private final Chore sweep = new Chore(2000, 1_000_000);

  private Settings settings;
  private long inversionNanos;
  private final IncrementalSnapshotter snapshotter = new IncrementalSnapshotter();
  private final StallWatch stalls;
  private @Nullable HazardTracker tracker;
  private @Nullable HazardTracker stallTracker;
  private boolean inversionIsDue;
  private boolean lazySampling;
  private boolean calm;

  /** Something that is done again and again, and rests in proportion to what it costs. */
  private static final class Chore {

    private long dueAt = System.nanoTime();
    private final DutyCycle duty;
    private long lastCost;

    /** {@code savingsNanos} is how long it may work before it has to rest. */
    Chore(int restFactor, long savingsNanos) {
      duty = new DutyCycle(restFactor, savingsNanos, LONGEST_REST_NANOS, dueAt);
    }

    long remaining() {
      return dueAt - System.nanoTime();
    }

    void done(long begun, long period) {
      long now = System.nanoTime();
      // One slow turn may only have loaded classes, or met a collection.
      long cost = Math.min(now - begun, lastCost);
      lastCost = now - begun;
      duty.charge(cost, now);
      dueAt = now + Math.max(duty.rest(now), period);
    }
  }

  WatchdogLoop(Settings settings, StallWatch stalls) {
    this.stalls = stalls;
    this.settings = settings;
    inversionNanos = settings.inversion().toNanos();
  }

  /** Does what is due, and returns how long to nap. */
  long step() {
    if (settings != RuntimeConfig.settings()) {
      settings = RuntimeConfig.settings();
      inversionNanos = settings.inversion().toNanos();
      tracker().setThresholds(settings.stall(), settings.inversion());
    }
    boolean sampling = snapshotter.mayFindInversions();
    boolean inversionBegan =
        sampling && (lazySampling ? check : sample).remaining() <= 0 && sampleInversions();
    if (inversionBegan || check.remaining() <= 0) {
      long begun = System.nanoTime();
      HazardTracker book = tracker;
      if (snapshotter.check() || inversionIsDue || (book != null && book.hasSuspects())) {
        review();
      }
      check.done(begun, checkPeriod(sampling));
      reviewStalls();
      if (sweep.remaining() <= 0) {
        begun = System.nanoTime();
        if (snapshotter.sweep()) {
          review();
        }
        sweep.done(begun, CHECK_NANOS / 2);
      }
    }
    long untilSample = sampling && !lazySampling ? sample.remaining() : Long.MAX_VALUE;
    return Math.max(Math.min(check.remaining(), untilSample), 1);
  }

  private long checkPeriod(boolean sampling) {
    boolean wasCalm = calm;
    boolean suspicious = tracker != null && tracker.hasSuspects();
    calm = snapshotter.isCalm() && !sampling && !suspicious;
    if (inversionIsDue) {
      // Its finding says how long it lasted, so that is kept up to date.
      return samplePeriod(2);
    } else if (suspicious) {
      return SUSPECT_CHECK_NANOS;
    }
    return calm ? CALM_CHECK_NANOS : wasCalm ? AFTER_CALM_NANOS : CHECK_NANOS;
  }

  /** Returns true if an inversion has just lasted long enough to be reported. */
  private boolean sampleInversions() {
    long begun = System.nanoTime();
    boolean lively = snapshotter.sampleInversions(CHECK_NANOS / 2);
    // While nothing is going on, a sample is taken only when the thread wakes for a check.
    long period = lively ? samplePeriod(snapshotter.followsInversion() ? 8 : 2) : CHECK_NANOS;
    sample.done(begun, period);
    lazySampling = !lively;
    boolean wasDue = inversionIsDue;
    inversionIsDue = snapshotter.hasInversionOf(inversionNanos);
    return inversionIsDue && !wasDue;
  }

  private long samplePeriod(int samplesPerThreshold) {
    return Math.min(
        Math.max(inversionNanos / samplesPerThreshold, SHORTEST_SAMPLE_NANOS), CHECK_NANOS / 2);
  }

  private HazardTracker tracker() {
    if (tracker == null) {
      tracker = new HazardTracker(settings.stall(), settings.inversion());
    }
    return tracker;
  }

  private void reviewStalls() {
    HazardTracker book = stallTracker;
    Snapshot snapshot =
        book == null
            ? stalls.poll(false, Set.of())
            : stalls.poll(!book.isSettled(), book.watched());
    if (snapshot != null) {
      book = book != null ? book : tracker().newJunior();
      stallTracker = book;
      Set<Long> all = snapshot.tasks().stream().map(TaskState::id).collect(Collectors.toSet());
      publish(book.review(snapshot, all, System.nanoTime(), Instant.now()));
    }
  }

  private void review() {
    HazardTracker book = tracker();
    review(book, Set.of());
    Set<Long> wanted = book.wantedStacks();
    if (!wanted.isEmpty()) {
      review(book, wanted);
    }
    if (!book.hasSuspects()) {
      snapshotter.forget();
    }
  }

  private void review(HazardTracker book, Set<Long> withStacks) {
    long now = System.nanoTime();
    Snapshot snapshot = snapshotter.take(book.watched(), withStacks);
    publish(book.review(snapshot, withStacks, now, Instant.now()));
  }

  private void publish(List<FindingUpdate> updates) {
    List<Finding> all = tracker().findings();
    if (stallTracker != null && !stallTracker.findings().isEmpty()) {
      all =
          Stream.concat(all.stream(), stallTracker.findings().stream())
              .sorted(Comparator.comparing(Finding::firstSeen))
              .toList();
    }
    Watchdog.published = all;
    if (!updates.isEmpty()) {
      new FindingAnnouncer(settings.failOn()).announce(updates);
    }
  }
}
