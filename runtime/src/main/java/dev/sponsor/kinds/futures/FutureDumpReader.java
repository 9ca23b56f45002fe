package dev.sponsor.kinds.futures;

import dev.sponsor.dump.DumpReader;
import dev.sponsor.dump.DumpedResource;
import dev.sponsor.dump.DumpedThread;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.kinds.pools.PoolDumpReader;
import dev.sponsor.model.ResourceType.Trait;
import dev.sponsor.model.Snapshot.Need;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Reads who computes the pending futures that can be reached from the threads.
 *
 * <p>Workers lead to their pools, and queues to futures. A {@link CompletableFuture} refers to its
 * dependents and its waiters but not to its sources or its producer, so those are found by going
 * forwards from every future that is queued, or that is in a frame of a virtual thread.
 */
public final class FutureDumpReader implements DumpReader {
  private final ThreadDump dump;
  private final PoolDumpReader pools;
  private final IdentityHashMap<Object, Object> queuedIn = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Thread> runners = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Object> signalledBy = new IdentityHashMap<>();
  private final IdentityHashMap<Object, List<Object>> sources = new IdentityHashMap<>();
  private final Set<Object> needOneSource = ThreadDump.identitySet();
  private final Set<Object> timed = ThreadDump.identitySet();
  private final Set<Object> known = ThreadDump.identitySet();
  private final ArrayDeque<CompletableFuture<?>> unvisited = new ArrayDeque<>();

  /** Those that compute a future that their frames do not show. */
  private final List<Thread> unexplainedRunners = new ArrayList<>();

  private @Nullable Map<DumpedResource, List<Thread>> suspects;

  /** A reader of that dump, whose executors are those of {@code pools}. */
  public FutureDumpReader(ThreadDump dump, PoolDumpReader pools) {
    this.dump = dump;
    this.pools = pools;
    dump.threads().forEach(this::readFrames);
    pools.forEachQueued(this::noteQueued);
    while (!unvisited.isEmpty()) {
      readDependents(unvisited.remove());
    }
  }

  @Override
  public @Nullable DumpedResource claim(DumpedThread seen, Object blocker) {
    boolean future =
        Futures.isSignaller(blocker)
            || blocker instanceof FutureTask
            || blocker instanceof ForkJoinTask;
    // A signaller whose future was not found stands for it.
    return future && seen.activity() == Activity.PARKED
        ? resource(signalledBy.getOrDefault(blocker, blocker))
        : null;
  }

  @Override
  public void describe(DumpedResource resource) {
    Object future = resource.object;
    resource.need = Need.ALL;
    resource.timed = timed.contains(future);
    Thread runner = runners.getOrDefault(future, Futures.runner(future));
    Object pool = queuedIn.get(future);
    List<Object> needed = needOneSource.contains(future) ? null : sources.get(future);
    if (runner != null) {
      dump.link(resource, runner, true, null);
    } else if (pool != null) {
      dump.link(resource, pools.freeWorkerOf(pool));
    } else if (needed != null) {
      needed.forEach(source -> dump.link(resource, resource(source)));
    } else if (!(future instanceof FutureTask)) {
      suspects = suspects != null ? suspects : findSuspects();
      for (Thread suspect : suspects.getOrDefault(resource, List.of())) {
        dump.link(resource, suspect, false, null);
      }
    }
  }

  private DumpedResource resource(Object future) {
    return dump.resource(this, FutureWording.FUTURE, future);
  }

  /**
   * Nothing shows which {@code CompletableFuture} a platform thread computes. One that needs a lock
   * from a waiter of a future is worth naming for that future, as a guess.
   */
  private Map<DumpedResource, List<Thread>> findSuspects() {
    Map<DumpedResource, List<Thread>> found = new HashMap<>();
    for (Thread runner : unexplainedRunners) {
      DumpedResource needed = dump.awaitedBy(runner);
      if (needed != null && needed.type.has(Trait.GUARDS_CODE)) {
        dump.threadsLinkedFrom(needed).stream()
            .map(dump::awaitedBy)
            .filter(Objects::nonNull)
            .distinct()
            .forEach(
                future -> found.computeIfAbsent(future, unused -> new ArrayList<>()).add(runner));
      }
    }
    return found;
  }

  private void readFrames(DumpedThread seen) {
    boolean runs = runsAsynchronousWork(seen);
    if (!runs && !Futures.isSignaller(seen.blocker())) {
      return;
    }
    boolean explained = false;
    for (Inspection.Local local : Inspection.localsOfFutures(seen.thread())) {
      reach(local.value());
      Object computed = computedIn(local);
      if (computed instanceof CompletableFuture) {
        runners.put(computed, seen.thread());
        reach(computed);
        explained = true;
      }
    }
    if (runs && !explained) {
      unexplainedRunners.add(seen.thread());
    }
  }

  /** Tells whether it computes a {@code CompletableFuture}, having been given that as a task. */
  private static boolean runsAsynchronousWork(DumpedThread seen) {
    String future = "java.util.concurrent.CompletableFuture$";
    return seen.isIn(future + "AsyncSupply", "run")
        || seen.isIn(future + "AsyncRun", "run")
        || seen.isIn(future + "Completion", "run")
        || seen.isIn(future + "Completion", "exec");
  }

  private static @Nullable Object computedIn(Inspection.Local local) {
    if (local.type().contains("$Async")) {
      return local.value();
    }
    // A stage refers to its future until it has fired.
    boolean isOwnFrame = local.value().getClass().getName().equals(local.type());
    return isOwnFrame ? Futures.completedBy(local.value()) : null;
  }

  private void noteQueued(Object work, Object pool) {
    Object future = Futures.completedBy(work);
    if (future != null && !Pools.isDelayed(work)) {
      queuedIn.put(future, pool);
      reach(future);
    }
  }

  private void readDependents(CompletableFuture<?> future) {
    for (Object dependent : Inspection.dependents(future)) {
      Object next = Futures.completedBy(dependent);
      if (Futures.isSignaller(dependent)) {
        signalledBy.put(dependent, future);
      } else if (Inspection.cancelsTimeOut(dependent)) {
        timed.add(future);
      } else if (next instanceof CompletableFuture) {
        sources.computeIfAbsent(next, unused -> new ArrayList<>()).add(future);
        if (Futures.needsOneSource(dependent)) {
          needOneSource.add(next);
        }
        reach(next);
      }
    }
  }

  private void reach(Object object) {
    if (object instanceof CompletableFuture<?> future
        && Futures.isPending(future)
        && known.add(future)) {
      unvisited.add(future);
    }
  }
}
