package dev.sponsor.dump;

import dev.sponsor.backport.Lists;
import dev.sponsor.jdk.Threads;
import dev.sponsor.model.ResourceType;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The program's threads, and the wait-for graph that {@linkplain DumpReader readers} make of them.
 * The threads go on meanwhile, so only what is stuck is sure to be consistent.
 */
public final class ThreadDump {
  // Where reading stacks stops all threads, so many are read in one stop.
  private static final int BATCH = 128;

  private final List<DumpedThread> threads = new ArrayList<>();
  private final IdentityHashMap<Thread, DumpedThread> byThread = new IdentityHashMap<>();
  private final IdentityHashMap<Thread, DumpedResource> waits = new IdentityHashMap<>();

  // A million virtual threads have only a few different stacks.
  private final Map<List<StackTraceElement>, List<StackTraceElement>> stacks = new HashMap<>();

  // The nodes, in the order of their indexes. Describing one may add more.
  private final List<Thread> tasks = new ArrayList<>();
  private final IdentityHashMap<Thread, Integer> taskIndexes = new IdentityHashMap<>();
  private final List<DumpedResource> resources = new ArrayList<>();
  private final Map<ResourceType, IdentityHashMap<Object, DumpedResource>> byType = new HashMap<>();

  /** Looks at those of the threads that are the program's. */
  public ThreadDump(List<Thread> chosen) {
    List<Thread> own =
        chosen.stream()
            .filter(
                each ->
                    each.isAlive() && (Threads.isVirtual(each) || !Threads.isInfrastructure(each)))
            .toList();
    for (int from = 0; from < own.size(); from += BATCH) {
      threads.addAll(
          DumpedThread.of(own.subList(from, Math.min(from + BATCH, own.size())), stacks));
    }
    threads.forEach(seen -> byThread.put(seen.thread(), seen));
  }

  /** A set that calls none of the methods of the program's objects. */
  public static <T> Set<T> identitySet() {
    return Collections.newSetFromMap(new IdentityHashMap<>());
  }

  /** Builds the graph, once. A wait belongs to the first of the readers that claims it. */
  public Snapshot read(List<DumpReader> readers) {
    threads.forEach(seen -> addWait(seen, readers));
    List<ResourceState> states = new ArrayList<>();
    while (states.size() < resources.size()) {
      states.add(resources.get(states.size()).state());
    }
    return new Snapshot(tasks.stream().map(this::stateOf).toList(), states);
  }

  /** The threads that were looked at. */
  public List<DumpedThread> threads() {
    return threads;
  }

  /** Tells whether the thread was seen to be a pool's worker that waits for its next job. */
  public boolean isIdleWorker(Thread thread) {
    DumpedThread seen = byThread.get(thread);
    return seen != null && seen.idleWorker();
  }

  /** What the thread waits for, if anything. */
  public @Nullable DumpedResource awaitedBy(Thread thread) {
    return waits.get(thread);
  }

  /** The threads that a resource's reader links it to. */
  public List<Thread> threadsLinkedFrom(DumpedResource resource) {
    return resource.state().links().stream()
        .filter(ResourceLink::toTask)
        .map(link -> tasks.get(link.index()))
        .toList();
  }

  /** The object as a resource of that type. If it is new to the graph, the reader describes it. */
  public DumpedResource resource(DumpReader reader, ResourceType type, Object object) {
    return byType
        .computeIfAbsent(type, unused -> new IdentityHashMap<>())
        .computeIfAbsent(
            object,
            unused -> {
              resources.add(new DumpedResource(resources.size(), reader, type, object));
              return Lists.last(resources);
            });
  }

  /** Links a resource to a holder or producer. */
  public void link(DumpedResource from, Thread to, boolean certain, @Nullable String line) {
    from.links.add(ResourceLink.task(indexOf(to), certain, line));
  }

  /** Links a resource to another that it is certain to need. */
  public void link(DumpedResource from, DumpedResource to) {
    from.links.add(ResourceLink.resource(to.index, true, null));
  }

  private DumpedThread lookAt(Thread thread) {
    return byThread.computeIfAbsent(
        thread, unused -> DumpedThread.of(List.of(thread), stacks).get(0));
  }

  private void addWait(DumpedThread seen, List<DumpReader> readers) {
    Object blocker = seen.blocker();
    if (seen.idleWorker()) {
      return;
    }
    for (DumpReader reader : readers) {
      DumpedResource resource = reader.claimByFrames(seen);
      resource = resource == null && blocker != null ? reader.claim(seen, blocker) : resource;
      if (resource != null) {
        waits.put(seen.thread(), resource);
        resource.waiters++;
        indexOf(seen.thread());
        return;
      }
    }
  }

  private TaskState stateOf(Thread thread) {
    // The JDK does not list every virtual thread, so a holder may not have been seen yet.
    DumpedThread seen = lookAt(thread);
    DumpedResource awaited = waits.get(thread);
    return new TaskState(
        Threads.id(thread),
        thread.getName(),
        thread.getPriority(),
        thread.getPriority(),
        false,
        awaited == null ? Snapshot.NOTHING : awaited.index,
        awaited != null && seen.timed(),
        0,
        seen.stack());
  }

  private int indexOf(Thread thread) {
    return taskIndexes.computeIfAbsent(
        thread,
        unused -> {
          tasks.add(thread);
          return tasks.size() - 1;
        });
  }
}
