package dev.sponsor.agent.fallback;

import dev.sponsor.agent.diagnose.WaitGraphText;
import dev.sponsor.agent.diagnose.WaiterGroups;
import dev.sponsor.kinds.pools.PoolWording;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The threads that others wait for, each with the line that it is at, as lines of text. */
final class OwnerList {
  private static final int MOST_OWNERS = 20;
  private static final int MOST_RESOURCES = 3;

  private record Owner(TaskState task, List<ResourceState> resources) {
    int waiters() {
      return resources.stream().mapToInt(ResourceState::waiters).sum();
    }
  }

  private OwnerList() {}

  /** Those at the end of a chain of waits come first, and then those that keep most waiting. */
  static List<String> of(Snapshot snapshot, JvmDump dump) {
    Map<Integer, Owner> owners = new TreeMap<>();
    for (ResourceState resource : snapshot.resources()) {
      for (ResourceLink link : resource.links()) {
        owners
            .computeIfAbsent(
                link.index(), index -> new Owner(snapshot.tasks().get(index), new ArrayList<>()))
            .resources()
            .add(resource);
      }
    }
    if (owners.isEmpty()) {
      return List.of();
    }
    List<String> lines = new ArrayList<>(List.of("", "Threads that others wait for:"));
    owners.values().stream()
        .sorted(
            Comparator.comparing((Owner owner) -> waitsForAnother(owner.task(), snapshot))
                .thenComparingInt(owner -> -owner.waiters()))
        .limit(MOST_OWNERS)
        .forEach(owner -> describe(owner, dump, lines));
    if (owners.size() > MOST_OWNERS) {
      lines.add("  and " + (owners.size() - MOST_OWNERS) + " more");
    }
    return lines;
  }

  private static boolean waitsForAnother(TaskState task, Snapshot snapshot) {
    return task.awaited() != Snapshot.NOTHING
        && !snapshot.resources().get(task.awaited()).links().isEmpty();
  }

  private static void describe(Owner owner, JvmDump dump, List<String> lines) {
    lines.add(
        "  " + WaitGraphText.namesOf(List.of(owner.task())) + " " + where(owner.task(), dump));
    owner.resources().stream()
        .sorted(Comparator.comparingInt(resource -> -resource.waiters()))
        .limit(MOST_RESOURCES)
        .forEach(resource -> lines.add("    " + waitsFor(resource)));
    if (owner.resources().size() > MOST_RESOURCES) {
      lines.add("    and others for " + (owner.resources().size() - MOST_RESOURCES) + " more");
    }
  }

  private static String where(TaskState task, JvmDump dump) {
    ThreadReading thread = dump.later().get(task.id());
    if (thread == null) {
      return dump.hasVirtualThreads() && dump.unread() == 0
          ? "could not be read: it is a virtual thread, or has ended"
          : "could not be read, and may have ended";
    } else if (thread.isCarrier()) {
      return "carries a virtual thread, which could not be read";
    }
    return thread.stack().isEmpty() ? "runs no Java code" : "is at " + WaiterGroups.placeOf(task);
  }

  private static String waitsFor(ResourceState resource) {
    String waiters = resource.waiters() + (resource.waiters() == 1 ? " waits for " : " wait for ");
    if (resource.type() == PoolWording.JOIN) {
      return waiters + "its end";
    }
    String line = resource.links().get(0).line();
    return waiters + resource.name() + ", which it holds" + (line == null ? "" : " in " + line);
  }
}
