package dev.sponsor.agent.inspect;

import dev.sponsor.dump.DumpedThread;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.References;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.linux.ChildProcess;
import dev.sponsor.jobs.Pool;
import dev.sponsor.model.ApplicationCode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.TimerTask;
import java.util.concurrent.Delayed;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The executors that the threads work for, whichever library made them, and the jobs that wait in
 * them. A worker's body leads to its executor, and that to its queues.
 */
final class WorkerPools {
  private static final int MOST_QUEUED = 256;
  private static final int MOST_PARTS = 4096;
  private static final int EXECUTOR_DEPTH = 3;

  /**
   * A job that has not started.
   *
   * @param work what is in the queue
   * @param executor whose queue that is
   * @param delayed whether it waits for its time rather than for a worker
   */
  record Queued(Object work, Object executor, boolean delayed) {}

  private final IdentityHashMap<Object, List<Thread>> workers = new IdentityHashMap<>();
  private final IdentityHashMap<Thread, Object> executors = new IdentityHashMap<>();
  private final List<Queued> queued = new ArrayList<>();

  WorkerPools(Collection<DumpedThread> threads, boolean watched) {
    for (DumpedThread seen : threads) {
      Object executor = findExecutor(seen.thread());
      if (executor != null) {
        executors.put(seen.thread(), executor);
        workers.computeIfAbsent(executor, unused -> new ArrayList<>()).add(seen.thread());
      }
    }
    addViewsOfKotlin(threads);
    workers.keySet().forEach(this::readQueues);
    // The exit of a child process will come as a timer's time does.
    ChildProcess.all()
        .forEach(child -> queued.add(new Queued(child.exit(), child.process(), true)));
    for (ForkJoinPool pool :
        watched && isForkJoinTimerSet() ? forkJoinPools().toList() : List.<ForkJoinPool>of()) {
      Pool.of(pool).latestQueued().stream()
          .filter(Pools::isDelayed)
          .forEach(work -> queued.add(new Queued(work, pool, true)));
    }
  }

  /** Tells whether a fork-join pool's timer is set. One keeps its jobs in a local variable. */
  static boolean isForkJoinTimerSet() {

    return Arrays.stream(Threads.platformThreads())
        .filter(thread -> thread.getClass().getName().equals("java.util.concurrent.DelayScheduler"))
        .filter(thread -> Threads.state(thread) != Thread.State.WAITING)
        .anyMatch(
            thread ->
                forkJoinPools()
                    .filter(Pools::isVirtualThreadScheduler)
                    .noneMatch(pool -> References.valueOf(pool, "delayScheduler") == thread));
  }

  /** The common pool, and those that have a worker. */
  private static Stream<ForkJoinPool> forkJoinPools() {
    return Stream.concat(
            Stream.of(ForkJoinPool.commonPool()),
            Arrays.stream(Threads.platformThreads())
                .filter(ForkJoinWorkerThread.class::isInstance)
                .map(thread -> Pools.poolOf((ForkJoinWorkerThread) thread)))
        .distinct();
  }

  @Nullable Object executorOf(Thread worker) {
    return executors.get(worker);
  }

  List<Thread> workersOf(Object executor) {
    return workers.getOrDefault(executor, List.of());
  }

  /** The first jobs of every executor. */
  List<Queued> queued() {
    return queued;
  }

  private static @Nullable Object findExecutor(Thread thread) {
    if (thread instanceof ForkJoinWorkerThread worker) {
      return Pools.poolOf(worker);
    } else if (thread.getClass().getName().equals("java.util.TimerThread")) {
      return thread;
    }
    Object body = Inspection.body(thread);
    // A virtual thread refers to its scheduler.
    List<Object> layer =
        Stream.of(Threads.isVirtual(thread) ? null : thread, body)
            .filter(Objects::nonNull)
            .toList();
    for (int depth = 0; depth < EXECUTOR_DEPTH; depth++) {
      List<Object> next = new ArrayList<>();
      for (Object part : layer) {
        // The application's own thread may well refer to an executor that it only submits to.
        if (!ApplicationCode.includes(part.getClass().getName()) || part == thread) {
          HeapWalk.addParts(next, part);
        }
      }
      Object executor =
          next.stream()
              .filter(part -> part instanceof Executor && !(part instanceof Thread))
              .findFirst()
              .orElse(null);
      if (executor != null) {
        return executor;
      }
      layer =
          next.stream()
              .filter(part -> part instanceof Runnable && !(part instanceof Thread))
              .toList();
    }
    return null;
  }

  /**
   * {@code Dispatchers.IO} and other views of limited parallelism have queues of their own. No
   * worker refers to one, but a coroutine that is waited for does.
   */
  private void addViewsOfKotlin(Collection<DumpedThread> threads) {
    String view = "kotlinx.coroutines.internal.LimitedDispatcher";
    List<DumpedThread> busy =
        threads.stream().filter(seen -> seen.isIn(view + "$Worker", "run")).toList();
    for (DumpedThread seen : busy) {
      for (Object part : HeapWalk.from(Stream.ofNullable(seen.blocker()).toList())) {
        Object inner =
            part.getClass().getName().endsWith(".DefaultIoScheduler")
                ? References.valueOf(part, "default")
                : part;
        if (inner != null && inner.getClass().getName().equals(view)) {
          workers.computeIfAbsent(
              inner, unused -> busy.stream().map(DumpedThread::thread).toList());
        }
      }
    }
  }

  /** Walks through the queues' nodes and arrays. Their iterators may need a lock. */
  private void readQueues(Object executor) {
    Set<Object> seen = ThreadDump.identitySet();
    ArrayDeque<Object> parts = new ArrayDeque<>();
    for (Object owner : Stream.concat(Stream.of(executor), workersOf(executor).stream()).toList()) {
      List<Object> fields = new ArrayList<>();
      HeapWalk.addParts(fields, owner);
      fields.stream().filter(WorkerPools::isQueue).forEach(parts::add);
    }
    int found = 0;
    for (Object part = parts.poll();
        part != null && found < MOST_QUEUED && seen.size() < MOST_PARTS;
        part = parts.poll()) {
      if (part == executor
          || part instanceof Thread
          || part instanceof Executor
          || !seen.add(part)) {
        continue;
      }
      if (part instanceof Runnable || part instanceof ForkJoinTask) {
        queued.add(new Queued(part, executor, isDelayed(part)));
        found++;
      } else if (isQueue(part)
          || part instanceof Object[]
          || part.getClass().getName().startsWith("java.util.")) {
        HeapWalk.addParts(parts, part);
      }
    }
  }

  private static boolean isQueue(Object part) {
    return part instanceof Queue || part.getClass().getName().contains("Queue");
  }

  private static boolean isDelayed(Object work) {
    return Pools.isScheduled(work)
        ? Pools.isDelayed(work)
        : work instanceof Delayed || work instanceof TimerTask;
  }
}
