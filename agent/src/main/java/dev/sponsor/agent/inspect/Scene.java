package dev.sponsor.agent.inspect;

import dev.sponsor.agent.code.LoadedCode;
import dev.sponsor.agent.code.Prospect;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.observe.WaitHistory;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that one look at a JVM has to go by. What is dear to read is read when it is first needed.
 */
final class Scene {
  private static final int MOST_CANDIDATES = 256;

  final WaitDraft draft;
  final LoadedCode code;

  /** Whether the agent's hooks have seen what led to the present state. */
  final boolean watched;

  /** Whether it has every thread. */
  final boolean complete;

  private final Map<Integer, InspectedThread> byTask = new LinkedHashMap<>();
  private final IdentityHashMap<Thread, InspectedThread> byThread = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Set<Object>> reachOfJobs = new IdentityHashMap<>();
  private @Nullable WorkerPools pools;
  private @Nullable OwnSockets sockets;
  private @Nullable Set<Object> reachOfHooks;

  Scene(WaitDraft draft, LoadedCode code, boolean watched, boolean complete) {
    this.draft = draft;
    this.code = code;
    this.watched = watched;
    this.complete = complete;
  }

  void add(InspectedThread thread) {
    byTask.put(thread.task, thread);
    byThread.put(thread.thread(), thread);
  }

  Collection<InspectedThread> threads() {
    return byTask.values();
  }

  /** The thread of the draft's task with that index, if it was looked at. */
  @Nullable InspectedThread ofTask(int task) {
    return byTask.get(task);
  }

  /** Those of the threads that were looked at. */
  List<InspectedThread> of(List<Thread> threads) {
    return threads.stream().map(byThread::get).filter(Objects::nonNull).toList();
  }

  /** The first threads that pass a test. */
  List<InspectedThread> those(Predicate<InspectedThread> test) {
    return threads().stream().filter(test).limit(MOST_CANDIDATES).toList();
  }

  /** Guesses that lead to those threads. */
  static List<ResourceLink> linksTo(List<InspectedThread> threads) {
    return threads.stream().map(each -> ResourceLink.task(each.task, false, null)).toList();
  }

  WaitHistory historyOf(InspectedThread waiter) {
    return watched ? WaitHistory.of(waiter.thread()) : WaitHistory.NONE;
  }

  WorkerPools pools() {
    pools =
        pools != null
            ? pools
            : new WorkerPools(threads().stream().map(each -> each.seen).toList(), watched);
    return pools;
  }

  OwnSockets sockets() {
    sockets = sockets != null ? sockets : OwnSockets.read();
    return sockets;
  }

  /** What a job that has not started can get at. */
  Set<Object> reachOf(Object job) {
    return reachOfJobs.computeIfAbsent(
        job,
        unused -> {
          Prospect own = code.of(Futures.unwrap(job));
          return HeapWalk.from(
              Stream.concat(Stream.of(job), own == null ? Stream.empty() : own.statics().stream())
                  .toList());
        });
  }

  /** Tells whether a shutdown hook can get at what the thread is blocked on. */
  boolean isReachedByHook(InspectedThread waiter) {
    if (reachOfHooks == null) {
      reachOfHooks = ThreadDump.identitySet();
      for (Thread hook : Inspection.shutdownHooks()) {
        reachOfHooks.addAll(reachOf(Objects.requireNonNullElse(Inspection.body(hook), hook)));
      }
    }
    return reachOfHooks.contains(waiter.seen.blocker());
  }
}
