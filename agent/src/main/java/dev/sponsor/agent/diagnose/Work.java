package dev.sponsor.agent.diagnose;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.References;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/**
 * The executors and pending futures that can be reached from the threads.
 *
 * <p>Workers lead to their pools, and queues to futures. A {@link CompletableFuture} refers to its
 * dependents and its waiters but not to its sources or its producer, so those are found by going
 * forwards from every future that is queued, or that is in a frame of a virtual thread.
 */
final class Work {
  private static final int LARGEST_QUEUE = 1_000_000;

  private final IdentityHashMap<Object, List<Thread>> workers = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Object> endedBy = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Object> queuedIn = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Thread> runners = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Object> signalledBy = new IdentityHashMap<>();
  private final IdentityHashMap<Object, List<Object>> sources = new IdentityHashMap<>();
  private final Set<Object> eager = identitySet();
  private final Set<Object> timed = identitySet();
  private final Set<Object> known = identitySet();
  private final ArrayDeque<CompletableFuture<?>> unvisited = new ArrayDeque<>();

  /** Those that compute a future that their frames do not show. */
  final List<Sighting> unexplainedRunners = new ArrayList<>();

  Work(List<Sighting> threads) {
    for (Sighting seen : threads) {
      Object executor = executorOf(seen.thread());
      if (executor != null) {
        workers.computeIfAbsent(executor, _ -> new ArrayList<>()).add(seen.thread());
      }
      noteEnd(seen.thread());
      readFrames(seen);
    }
    for (Object executor : workers.keySet()) {
      noteEnd(executor);
      readQueue(executor);
    }
    while (!unvisited.isEmpty()) {
      readDependents(unvisited.remove());
    }
  }

  static <T> Set<T> identitySet() {
    return Collections.newSetFromMap(new IdentityHashMap<>());
  }

  List<Thread> workersOf(Object executor) {
    return workers.getOrDefault(executor, List.of());
  }

  /** The virtual thread or the executor whose end wakes those that park on the blocker. */
  @Nullable Object endAwaitedOn(Object blocker) {
    return endedBy.get(blocker);
  }

  /** The future that a thread parked on the signaller waits for, or failing that the signaller. */
  Object futureOf(Object signaller) {
    return signalledBy.getOrDefault(signaller, signaller);
  }

  @Nullable Thread runnerOf(Object future) {
    return runners.getOrDefault(future, Futures.runner(future));
  }

  /** The pool in which the future's work waits for a worker. */
  @Nullable Object poolOf(Object future) {
    return queuedIn.get(future);
  }

  /** The pending futures that it needs, all of them. None if any one would do. */
  List<Object> sourcesOf(Object future) {
    return eager.contains(future) ? List.of() : sources.getOrDefault(future, List.of());
  }

  boolean hasTimeOut(Object future) {
    return timed.contains(future);
  }

  private static @Nullable Object executorOf(Thread thread) {
    if (thread instanceof ForkJoinWorkerThread worker) {
      return Pools.poolOf(worker);
    }
    Object pool = Pools.poolOfWorker(Inspection.body(thread));
    return pool != null ? pool : Inspection.executorOf(thread);
  }

  private void noteEnd(Object group) {
    Object signal = Inspection.endSignal(group);
    if (signal != null) {
      endedBy.put(signal, group);
    }
  }

  private void readFrames(Sighting seen) {
    boolean runs = seen.runsAsynchronousWork();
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
      unexplainedRunners.add(seen);
    }
  }

  private static @Nullable Object computedIn(Inspection.Local local) {
    if (local.type().contains("$Async")) {
      return local.value();
    }
    // A stage refers to its future until it has fired.
    boolean isOwnFrame = local.value().getClass().getName().equals(local.type());
    return isOwnFrame ? Futures.completedBy(local.value()) : null;
  }

  /** Walks through the queue's nodes and arrays. Its iterator would need its lock. */
  private void readQueue(Object executor) {
    if (Pools.threadsOf(executor) != null) {
      return;
    }
    Object root = executor instanceof ThreadPoolExecutor pool ? Pools.queue(pool) : executor;
    Set<Object> seen = identitySet();
    ArrayDeque<Object> parts = new ArrayDeque<>();
    References.addTo(parts, root);
    while (!parts.isEmpty() && seen.size() < LARGEST_QUEUE) {
      Object part = parts.remove();
      if (!seen.add(part) || part instanceof Thread || part == executor) {
        continue;
      }
      if (part instanceof Runnable || part instanceof ForkJoinTask) {
        noteQueued(part, executor);
      } else if (part instanceof Object[] array) {
        Arrays.stream(array).filter(Objects::nonNull).forEach(parts::add);
      } else if (part.getClass().getName().startsWith("java.util.")) {
        References.addTo(parts, part);
      }
    }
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
        sources.computeIfAbsent(next, _ -> new ArrayList<>()).add(future);
        if (Futures.needsOneSource(dependent)) {
          eager.add(next);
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
