package dev.sponsor.agent.diagnose;

import dev.sponsor.model.ResourceType;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Completes the model of a JVM that was attached late with what its present state shows. The two
 * become one snapshot, since a cycle may have waits from before the attachment and from after it.
 */
final class SnapshotMerger {
  /** A resource's index in the present state, and in the result. */
  private record Match(int seen, int merged) {}

  private record ResourceKey(ResourceType type, String name) {}

  private final Snapshot present;
  private final List<TaskState> tasks;
  private final List<ResourceState> resources;
  private final Map<Long, Integer> tasksById = new HashMap<>();
  private final Map<ResourceKey, Integer> modelledResources = new HashMap<>();
  private final Map<Integer, Integer> matched = new HashMap<>();
  private final ArrayDeque<Match> unmerged = new ArrayDeque<>();

  private SnapshotMerger(Snapshot model, Snapshot present) {
    this.present = present;
    tasks = new ArrayList<>(model.tasks());
    resources = new ArrayList<>(model.resources());
    for (int i = 0; i < tasks.size(); i++) {
      tasksById.put(tasks.get(i).id(), i);
    }
    for (int i = 0; i < resources.size(); i++) {
      modelledResources.put(key(resources.get(i)), i);
    }
  }

  static Snapshot of(Snapshot model, Snapshot present) {
    return new SnapshotMerger(model, present).merge();
  }

  private Snapshot merge() {
    for (TaskState seen : present.tasks()) {
      if (seen.awaited() != Snapshot.NOTHING) {
        mergeWait(seen);
      }
    }
    for (Match match = unmerged.poll(); match != null; match = unmerged.poll()) {
      mergeResource(match);
    }
    return new Snapshot(tasks, resources);
  }

  private void mergeWait(TaskState seen) {
    int index = indexOf(seen);
    TaskState task = tasks.get(index);
    if (task.awaited() == Snapshot.NOTHING) {
      tasks.set(index, task.waitingFor(resourceIndex(seen.awaited()), seen.timed()));
    } else if (modelledResources.containsKey(key(present.resources().get(seen.awaited())))) {
      // The model may know the wait, and yet not the job that was submitted before it came.
      resourceIndex(seen.awaited());
    }
  }

  private void mergeResource(Match match) {
    ResourceState seen = present.resources().get(match.seen());
    ResourceState known = resources.get(match.merged());
    boolean modelKnowsBest =
        modelledResources.containsKey(key(seen))
            && (known.loss() != null
                || (seen.loss() == null && known.links().size() >= seen.links().size()));
    ResourceState best = modelKnowsBest ? known : seen;
    resources.set(
        match.merged(),
        new ResourceState(
            best.type(),
            best.name(),
            best.need(),
            modelKnowsBest ? known.links() : seen.links().stream().map(this::moved).toList(),
            Math.max(known.waiters(), seen.waiters()),
            known.timed() || seen.timed(),
            best.loss()));
  }

  private ResourceLink moved(ResourceLink link) {
    int index =
        link.toTask() ? indexOf(present.tasks().get(link.index())) : resourceIndex(link.index());
    return new ResourceLink(link.toTask(), index, link.certain(), link.line());
  }

  private int indexOf(TaskState seen) {
    return tasksById.computeIfAbsent(
        seen.id(),
        _ -> {
          tasks.add(seen.waitingFor(Snapshot.NOTHING, false));
          return tasks.size() - 1;
        });
  }

  private int resourceIndex(int seenIndex) {
    return matched.computeIfAbsent(
        seenIndex,
        _ -> {
          ResourceState seen = present.resources().get(seenIndex);
          int index = modelledResources.getOrDefault(key(seen), resources.size());
          if (index == resources.size()) {
            resources.add(seen);
          }
          unmerged.add(new Match(seenIndex, index));
          return index;
        });
  }

  private static ResourceKey key(ResourceState resource) {
    return new ResourceKey(resource.type(), resource.name());
  }
}
