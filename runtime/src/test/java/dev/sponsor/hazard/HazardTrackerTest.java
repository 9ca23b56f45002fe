package dev.sponsor.hazard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.hazard.HazardTracker.FindingChange;
import dev.sponsor.hazard.HazardTracker.FindingUpdate;
import dev.sponsor.kinds.locks.LockWording;
import dev.sponsor.kinds.pools.PoolWording;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.Observation;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class HazardTrackerTest {
  private static final long STEP = Duration.ofMillis(200).toNanos();
  private static final long HOUR = Duration.ofHours(1).toNanos();
  private static final Snapshot CALM = new Snapshot(List.of(), List.of());

  private final HazardTracker tracker =
      new HazardTracker(Duration.ofSeconds(10), Duration.ofMillis(100));
  private long clock;

  @Test
  void errorIsReportedWithinASecondButNotAtFirstSight() {
    Snapshot hung = abandoned("lock", 1, true, HOUR);
    assertThat(show(hung, 1)).isEmpty();
    assertThat(show(hung, 2)).containsExactly(FindingChange.FOUND);
    assertThat(show(hung, 100)).isEmpty();
  }

  @Test
  void warningWaitsForTheStallEvenIfItsWaitIsOlder() {
    Snapshot stuck = abandoned("lock", 1, false, HOUR);
    assertThat(show(stuck, 50)).isEmpty();
    assertThat(show(stuck, 1)).containsExactly(FindingChange.FOUND);
  }

  @Test
  void causeThatOutlastsManyShortWaitsIsNotReported() {
    assertThat(show(abandoned("lock", 1, false, STEP), 100)).isEmpty();
  }

  @Test
  void oneSnapshotWithoutItResolvesNothing() {
    Snapshot hung = abandoned("lock", 1, true, HOUR);
    show(hung, 3);
    assertThat(show(CALM, 1)).isEmpty();
    assertThat(show(hung, 5)).isEmpty();
    assertThat(show(CALM, 2)).containsExactly(FindingChange.RESOLVED);
    assertThat(tracker.findings()).singleElement().matches(Finding::resolved);
    assertThat(tracker.hasSuspects()).isFalse();
  }

  @Test
  void anotherObjectAtTheSameLinesIsARepeat() {
    show(abandoned("first", 1, true, HOUR), 3);
    show(CALM, 2);
    assertThat(show(abandoned("second", 1, true, HOUR), 3)).containsExactly(FindingChange.REPEATED);
    assertThat(tracker.findings()).singleElement().matches(it -> it.count() == 2 && !it.resolved());
    assertThat(show(CALM, 2)).containsExactly(FindingChange.RESOLVED_AGAIN);
  }

  @Test
  void findingsAreBoundedAndTheOldestGoFirst() {
    for (int line = 0; line < 2 * HazardTracker.MOST_FINDINGS; line++) {
      assertThat(show(abandoned("lock" + line, line, true, HOUR), 3)).contains(FindingChange.FOUND);
    }
    assertThat(tracker.findings()).hasSize(HazardTracker.MOST_FINDINGS);
    assertThat(tracker.findings().getFirst().headline()).contains("lock256,");
  }

  @Test
  void inversionHasItsOwnThresholdAndKeepsItsLongestTime() {
    assertThat(show(inversion(99), 1)).isEmpty();
    assertThat(show(inversion(100), 1)).containsExactly(FindingChange.FOUND);
    show(inversion(700), 1);
    assertThat(tracker.findings().getFirst().headline()).endsWith("kept off the CPU for 700 ms");
    assertThat(show(inversion(150), 1))
        .containsExactly(FindingChange.RESOLVED, FindingChange.REPEATED);
    assertThat(tracker.findings().getFirst().headline()).endsWith("kept off the CPU for 700 ms");
  }

  @Test
  void aThreadThatJoinsTheVictimOfAnInversionDrawsNoSecondFinding() {
    assertThat(show(joined(inversion(200), 210), 1)).containsExactly(FindingChange.FOUND);
    assertThat(tracker.findings().getFirst().headline()).startsWith("\"urgent\"");
  }

  @Test
  void shortInversionsDoNotHideALongOneBehindThem() {
    assertThat(show(joined(inversion(30), 200), 1)).containsExactly(FindingChange.FOUND);
    assertThat(tracker.findings().getFirst().headline()).startsWith("\"main\"");
  }

  /** Reviews the snapshot that many times, as the watchdog would. */
  private List<FindingChange> show(Snapshot snapshot, int times) {
    List<FindingUpdate> news = new ArrayList<>();
    for (int i = 0; i < times; i++) {
      clock += STEP;
      news.addAll(tracker.review(snapshot, Set.of(), clock, Instant.EPOCH));
      Set<Long> wanted = tracker.wantedStacks();
      if (!wanted.isEmpty()) {
        news.addAll(tracker.review(snapshot, wanted, clock, Instant.EPOCH));
      }
    }
    return news.stream().map(FindingUpdate::change).toList();
  }

  private static Snapshot abandoned(String lock, int line, boolean certain, long waited) {
    Loss loss = new Loss(Fate.ENDED, certain, "owner", "Shop.pay(Shop.java:" + line + ")", null, 1);
    return new Snapshot(
        List.of(new TaskState(1, "waiter", 5, 5, false, 0, false, waited, List.of())),
        List.of(new ResourceState(LockWording.LOCK, lock, Need.ALL, List.of(), 1, false, loss)));
  }

  /** Adds a thread that has waited that long for the end of the inversion's victim. */
  private static Snapshot joined(Snapshot inversion, long millis) {
    List<TaskState> tasks = new ArrayList<>(inversion.tasks());
    tasks.add(new TaskState(3, "main", 5, 5, false, 1, false, HOUR, List.of()));
    List<ResourceState> resources = new ArrayList<>(inversion.resources());
    List<ResourceLink> urgent = List.of(ResourceLink.task(0, true, null));
    resources.add(new ResourceState(PoolWording.JOIN, "its end", Need.ALL, urgent, 1, false, null));
    List<Observation> seen = new ArrayList<>(inversion.observations());
    seen.addFirst(new Observation.KeptOff(2, 1, Duration.ofMillis(millis).toNanos()));
    return new Snapshot(tasks, resources, seen);
  }

  private static Snapshot inversion(long millis) {
    ResourceLink holder = ResourceLink.task(1, true, "Shop.export(Shop.java:7)");
    return new Snapshot(
        List.of(
            new TaskState(1, "urgent", 9, 9, false, 0, false, HOUR, List.of()),
            new TaskState(2, "low", 1, 1, false, Snapshot.NOTHING, false, 0, List.of())),
        List.of(
            new ResourceState(LockWording.LOCK, "lock", Need.ALL, List.of(holder), 1, false, null)),
        List.of(new Observation.KeptOff(0, 1, Duration.ofMillis(millis).toNanos())));
  }
}
