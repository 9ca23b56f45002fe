package dev.sponsor.hazard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.hazard.Finding.Severity;
import dev.sponsor.kinds.classinit.ClassInitWording;
import dev.sponsor.kinds.connections.ConnectionWording;
import dev.sponsor.kinds.futures.FutureWording;
import dev.sponsor.kinds.locks.LockWording;
import dev.sponsor.kinds.monitors.MonitorWording;
import dev.sponsor.kinds.pools.PoolWording;
import dev.sponsor.kinds.signals.SignalWording;
import dev.sponsor.model.ResourceType;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the detectors against a plain simulation, on random snapshots. */
class HazardsTest {
  private static final int SEEDS = 5000;

  // Those in which every stuck wait is a hazard. Idleness at a signal is not.
  private static final List<ResourceType> OWNED =
      List.of(
          MonitorWording.MONITOR,
          LockWording.LOCK,
          LockWording.READ_LOCK,
          LockWording.PERMITS,
          FutureWording.FUTURE,
          PoolWording.JOIN);

  private static final List<ResourceType> ALL =
      Stream.concat(
              OWNED.stream(),
              Stream.of(
                  ConnectionWording.CONNECTIONS,
                  PoolWording.POOL,
                  MonitorWording.NOTIFICATION,
                  SignalWording.SIGNAL,
                  SignalWording.LATCH,
                  ClassInitWording.CLASS_INITIALISATION))
          .toList();

  @Test
  void thereIsAFindingJustWhenSomeWaitCannotEnd() {
    int errors = 0;
    int calm = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      Snapshot snapshot = random(new Random(seed), OWNED);
      List<Finding> findings = Hazards.find(snapshot, Instant.EPOCH);
      boolean error = findings.stream().anyMatch(it -> it.severity() == Severity.ERROR);
      assertThat(error).as("an error, seed %d", seed).isEqualTo(stuck(snapshot, true) > 0);
      assertThat(findings.isEmpty()).as("seed %d", seed).isEqualTo(stuck(snapshot, false) == 0);
      assertThat(findings).as("seed %d", seed).hasSizeLessThanOrEqualTo(stuck(snapshot, false));
      errors += error ? 1 : 0;
      calm += findings.isEmpty() ? 1 : 0;
    }
    assertThat(List.of(errors, calm)).allMatch(count -> count > SEEDS / 10);
  }

  @Test
  void everyFindingCanBeToldAndDrawn() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Snapshot snapshot = random(new Random(seed), ALL);
      for (Finding finding : Hazards.find(snapshot, Instant.EPOCH)) {
        assertThat(finding.headline()).as("seed %d", seed).doesNotContain("{");
        assertThat(finding.details()).as("seed %d", seed).isNotEmpty();
        assertThat(finding.graph().edges()).as("seed %d", seed).isNotEmpty();
      }
    }
  }

  /** How many tasks are left once every wait that can end has ended. */
  private static int stuck(Snapshot snapshot, boolean certainOnly) {
    List<TaskState> tasks = snapshot.tasks();
    boolean[] done = new boolean[tasks.size() + snapshot.resources().size()];
    for (int round = 0; round < done.length; round++) {
      for (int i = 0; i < tasks.size(); i++) {
        TaskState task = tasks.get(i);
        done[i] =
            task.awaited() == Snapshot.NOTHING
                || (certainOnly && task.timed())
                || done[tasks.size() + task.awaited()];
      }
      for (int i = tasks.size(); i < done.length; i++) {
        ResourceState resource = snapshot.resources().get(i - tasks.size());
        List<Boolean> parts = new ArrayList<>();
        for (ResourceLink link : resource.links()) {
          int node = link.toTask() ? link.index() : tasks.size() + link.index();
          parts.add(done[node] || (certainOnly && !link.certain()));
        }
        if (resource.loss() != null) {
          parts.add(certainOnly && !resource.loss().certain());
        }
        done[i] =
            resource.need() == Need.UNKNOWN
                || (certainOnly && resource.timed())
                || !parts.contains(false)
                || (resource.need() == Need.ANY && parts.contains(true));
      }
    }
    return (int) IntStream.range(0, tasks.size()).filter(i -> !done[i]).count();
  }

  private static Snapshot random(Random random, List<ResourceType> types) {
    int taskCount = 1 + random.nextInt(7);
    int resourceCount = 1 + random.nextInt(6);
    List<TaskState> tasks = new ArrayList<>();
    for (int i = 0; i < taskCount; i++) {
      int awaited = random.nextInt(resourceCount + 1) - 1;
      boolean stayed = types.contains(SignalWording.SIGNAL) && random.nextInt(5) == 0;
      boolean timed = random.nextInt(6) == 0;
      tasks.add(new TaskState(i, "task" + i, 5, 5, stayed, awaited, timed, 0, List.of()));
    }
    List<ResourceState> resources = new ArrayList<>();
    for (int i = 0; i < resourceCount; i++) {
      List<ResourceLink> links = new ArrayList<>();
      for (int node = 0; node < taskCount + resourceCount; node++) {
        boolean toTask = node < taskCount;
        if (random.nextInt(toTask ? taskCount : 4 * resourceCount) == 0) {
          links.add(
              new ResourceLink(
                  toTask, toTask ? node : node - taskCount, random.nextInt(5) > 0, null));
        }
      }
      Fate fate = List.of(Fate.values()).get(random.nextInt(Fate.values().length));
      Loss loss = new Loss(fate, random.nextBoolean(), "gone", null, null, 1);
      resources.add(
          new ResourceState(
              types.get(random.nextInt(types.size())),
              "resource" + i,
              List.of(Need.values()).get(random.nextInt(5) / 2),
              links,
              1,
              random.nextInt(10) == 0,
              random.nextInt(6) == 0 ? loss : null));
    }
    return new Snapshot(tasks, resources);
  }
}
