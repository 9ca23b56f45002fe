package dev.sponsor.agent.diagnose;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dev.sponsor.hazard.OwnerNames;
import dev.sponsor.hazard.ProgramFrames;
import dev.sponsor.model.ResourceType.Phrase;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The threads that wait for no known cause, grouped by the application's line. */
public final class WaiterGroups {
  private static final int MOST_GROUPS = 20;

  private WaiterGroups() {}

  /** Lines of text about the threads with those ids, the largest group first. */
  public static List<String> of(Snapshot snapshot, Set<Long> threads) {
    Map<String, List<TaskState>> byPlace =
        snapshot.tasks().stream()
            .filter(task -> threads.contains(task.id()))
            .collect(groupingBy(WaiterGroups::placeOf, TreeMap::new, toList()));
    if (byPlace.isEmpty()) {
      return List.of();
    }
    List<String> lines =
        new ArrayList<>(List.of("", "Threads that did not move, and that no hazard explains:"));
    byPlace.entrySet().stream()
        .sorted(Comparator.comparingInt(group -> -group.getValue().size()))
        .limit(MOST_GROUPS)
        .forEach(
            group -> {
              List<TaskState> tasks = group.getValue();
              lines.add("  " + tasks.size() + " at " + group.getKey());
              lines.add(
                  "    "
                      + WaitGraphText.namesOf(tasks)
                      + (tasks.size() == 1 ? " waits" : " wait")
                      + " for "
                      + awaitedBy(tasks, snapshot));
            });
    if (byPlace.size() > MOST_GROUPS) {
      lines.add("  and those at " + (byPlace.size() - MOST_GROUPS) + " more lines");
    }
    return lines;
  }

  /** The line that it is at, and what that has called. */
  public static String placeOf(TaskState task) {
    String library = ProgramFrames.libraryCall(task.stack());
    String call = library != null ? library : ProgramFrames.call(task.stack());
    return ProgramFrames.line(task.stack()) + (call == null ? "" : ", calling " + call);
  }

  private static String awaitedBy(List<TaskState> tasks, Snapshot snapshot) {
    TaskState first = tasks.get(0);
    ResourceState resource = snapshot.resources().get(first.awaited());
    long others = tasks.stream().map(TaskState::awaited).distinct().count() - 1;
    return resource.type().words(Phrase.HEADING)
        + OwnerNames.of(resource.name(), first.stack())
        + (others == 0 ? "" : " and " + others + " more like it")
        + (first.timed() || resource.timed() ? "" : ", with no time-out");
  }
}
