package dev.sponsor.agent.inspect;

import dev.sponsor.dump.DumpedThread;
import dev.sponsor.jdk.Threads;
import dev.sponsor.model.ResourceType;
import dev.sponsor.model.ResourceType.Trait;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Observation;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A snapshot that is being completed, first by another reading of the JVM and then by guesses. */
final class WaitDraft {
  /** A resource's index in another snapshot, and here. */
  private record Match(int seen, int merged) {}

  private record ResourceKey(ResourceType type, String name) {}

  final List<TaskState> tasks;
  final List<ResourceState> resources;
  private final Map<Long, Integer> tasksById = new HashMap<>();
  private final Map<ResourceKey, Integer> resourcesByKey = new HashMap<>();

  WaitDraft(Snapshot first) {
    tasks = new ArrayList<>(first.tasks());
    resources = new ArrayList<>(first.resources());
    for (int i = 0; i < tasks.size(); i++) {
      tasksById.put(tasks.get(i).id(), i);
    }
    for (int i = 0; i < resources.size(); i++) {
      resourcesByKey.put(keyOf(resources.get(i)), i);
    }
  }

  /**
   * Adds what the present state shows to what the model knows. They become one graph, since a cycle
   * may have waits that only the one has seen, and waits that only the other can read.
   */
  void complete(Snapshot present) {
    new Merger(present).merge();
  }

  /** The index of the thread's task, which is added if need be. */
  int indexOf(DumpedThread seen) {
    Thread thread = seen.thread();
    int priority = thread.getPriority();
    return indexOf(
        new TaskState(
            Threads.id(thread),
            thread.getName(),
            priority,
            priority,
            false,
            Snapshot.NOTHING,
            false,
            0,
            seen.stack()));
  }

  /** The index of the resource with that type and name, which is added if there is none. */
  int indexOf(ResourceState resource) {
    return resourcesByKey.computeIfAbsent(
        keyOf(resource),
        unused -> {
          resources.add(resource);
          return resources.size() - 1;
        });
  }

  /** What the task waits for directly, if anything. */
  @Nullable ResourceState awaitedBy(int task) {
    int awaited = tasks.get(task).awaited();
    return awaited == Snapshot.NOTHING ? null : resources.get(awaited);
  }

  /** The resources that a task's wait depends on with no other task in between. */
  List<Integer> resourcesBehind(int task) {
    Set<Integer> found = new LinkedHashSet<>();
    ArrayDeque<Integer> pending = new ArrayDeque<>(List.of(tasks.get(task).awaited()));
    for (Integer next = pending.poll(); next != null; next = pending.poll()) {
      if (next != Snapshot.NOTHING && found.add(next)) {
        resources.get(next).links().stream()
            .filter(link -> !link.toTask())
            .forEach(link -> pending.add(link.index()));
      }
    }
    return List.copyOf(found);
  }

  Snapshot toSnapshot(List<Observation> observations) {
    return new Snapshot(tasks, resources, observations);
  }

  private int indexOf(TaskState seen) {
    return tasksById.computeIfAbsent(
        seen.id(),
        unused -> {
          tasks.add(seen.waitingFor(Snapshot.NOTHING, false, 0));
          return tasks.size() - 1;
        });
  }

  private static ResourceKey keyOf(ResourceState resource) {
    return new ResourceKey(resource.type(), resource.name());
  }

  private final class Merger {
    private final Snapshot present;
    private final Map<ResourceKey, Integer> modelled = Map.copyOf(resourcesByKey);
    private final Map<Integer, Integer> matched = new HashMap<>();
    private final ArrayDeque<Match> unmerged = new ArrayDeque<>();

    Merger(Snapshot present) {
      this.present = present;
    }

    void merge() {
      present.tasks().stream()
          .filter(seen -> seen.awaited() != Snapshot.NOTHING)
          .forEach(this::mergeWait);
      for (Match match = unmerged.poll(); match != null; match = unmerged.poll()) {
        mergeResource(match);
      }
    }

    private void mergeWait(TaskState seen) {
      int index = indexOf(seen);
      ResourceState known = awaitedBy(index);
      ResourceState shown = present.resources().get(seen.awaited());
      if (known == null || (shown.type().has(Trait.OUTSIDE) && !known.type().has(Trait.HELD))) {
        tasks.set(
            index, tasks.get(index).waitingFor(resourceIndex(seen.awaited()), seen.timed(), 0));
      } else if (modelled.containsKey(keyOf(shown))) {
        // The model may know the wait, and yet not the job that was submitted before it came.
        resourceIndex(seen.awaited());
      }
    }

    private void mergeResource(Match match) {
      ResourceState seen = present.resources().get(match.seen());
      ResourceState known = resources.get(match.merged());
      boolean modelKnowsBest =
          modelled.containsKey(keyOf(seen))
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

    private int resourceIndex(int seenIndex) {
      return matched.computeIfAbsent(
          seenIndex,
          unused -> {
            ResourceState seen = present.resources().get(seenIndex);
            int index = modelled.getOrDefault(keyOf(seen), resources.size());
            if (index == resources.size()) {
              resources.add(seen);
              resourcesByKey.putIfAbsent(keyOf(seen), index);
            }
            unmerged.add(new Match(seenIndex, index));
            return index;
          });
    }
  }
}
