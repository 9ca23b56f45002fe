package dev.sponsor.hazard;

import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Observation;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The detectors, as pure functions of a snapshot. {@link HazardTracker} adds the passage of time.
 */
public final class Hazards {
  private Hazards() {}

  /** Every hazard in the snapshot, however briefly it has lasted, the errors first. */
  public static List<Finding> find(Snapshot snapshot, Instant now) {
    return detect(snapshot).stream()
        .map(hazard -> hazard.text().get().finding(hazard, now))
        .toList();
  }

  /** The whole snapshot as a wait-for graph. */
  public static WaitGraph graph(Snapshot snapshot) {
    SnapshotGraph graph = new SnapshotGraph(snapshot);
    return WaitGraphBuilder.of(graph, IntStream.range(0, graph.size()).boxed().toList());
  }

  static List<Hazard> detect(Snapshot snapshot) {
    SnapshotGraph graph = new SnapshotGraph(snapshot);
    StuckWaitDetectors stuck = new StuckWaitDetectors(graph);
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
