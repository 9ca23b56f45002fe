package dev.sponsor.hazard;

import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Observation;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The detectors, as pure functions of a snapshot. {@link HazardTracker} adds the passage of time.
 */
public final class Hazards {
  /**
   * A hazard that has lasted.
   *
   * @param finding its words
   * @param holdsUp whether the thread with an id waits because of it
   */
  public record Lasting(Finding finding, LongPredicate holdsUp) {
    private Lasting repeated() {
      return new Lasting(finding.with(finding.count() + 1, false), holdsUp);
    }
  }

  private Hazards() {}

  /** Every hazard in the snapshot, however briefly it has lasted, the errors first. */
  public static List<Finding> find(Snapshot snapshot, Instant now) {
    return detect(snapshot).stream()
        .map(hazard -> hazard.text().get().finding(hazard, now))
        .toList();
  }

  /**
   * The hazards that two snapshots both show, as the later one does, the errors first. Those from
   * the same source lines are one finding, which counts them.
   */
  public static List<Lasting> lasting(Snapshot earlier, Snapshot later, Instant now) {
    Set<String> before = detect(earlier).stream().map(Hazard::key).collect(Collectors.toSet());
    Map<String, Lasting> bySignature = new LinkedHashMap<>();
    Map<String, Set<Long>> heldUp = new HashMap<>();
    for (Hazard hazard : detect(later)) {
      if (before.contains(hazard.key())) {
        FindingText text = hazard.text().get();
        String signature = text.signature(hazard);
        Set<Long> threads = heldUp.computeIfAbsent(signature, key -> new HashSet<>());
        threads.addAll(hazard.heldUp().get());
        Lasting next = new Lasting(text.finding(hazard, now), threads::contains);
        bySignature.merge(signature, next, (first, again) -> first.repeated());
      }
    }
    return List.copyOf(bySignature.values());
  }

  /** The whole snapshot as a wait-for graph. */
  public static WaitGraph graph(Snapshot snapshot) {
    SnapshotGraph graph = new SnapshotGraph(snapshot);
    return WaitGraphBuilder.of(graph, IntStream.range(0, graph.size()).boxed().toList());
  }

  static List<Hazard> detect(Snapshot snapshot) {
    SnapshotGraph graph = new SnapshotGraph(snapshot);
    StuckWaitDetectors stuck = new StuckWaitDetectors(graph, snapshot.observations());
    List<Hazard> hazards = new ArrayList<>(stuck.hazards());
    for (Observation observation : snapshot.observations()) {
      Hazard hazard =
          ObservationDetectors.isBehindAnother(graph, observation, snapshot.observations())
              ? null
              : ObservationDetectors.hazard(graph, observation, stuck);
      if (hazard != null) {
        hazards.add(hazard);
      }
    }
    return hazards;
  }
}
