package dev.sponsor.agent.inspect;

import static java.util.Objects.requireNonNull;

import dev.sponsor.kinds.connections.ConnectionWording;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.JobRole;
import dev.sponsor.model.ResourceType.Trait;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.Observation;
import dev.sponsor.model.Snapshot.Observation.OccupiedPool;
import dev.sponsor.model.Snapshot.Observation.Stall;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.observe.WaitHistory;
import dev.sponsor.usages.Signals;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Picks out the waits, pools and idle threads that no cycle explains, and that are stuck all the
 * same.
 */
final class StallObserver {
  private final Scene scene;
  private final WaitDraft draft;
  private final OutsideEvents outside;

  /** The tasks that get on, and those whose waits lead to one. */
  private final BitSet progressing = new BitSet();

  StallObserver(Scene scene) {
    this.scene = scene;
    draft = scene.draft;
    outside = new OutsideEvents(scene);
    spreadProgress();
  }

  List<Observation> observations() {
    List<Observation> observations = new ArrayList<>();
    for (int pool = 0; pool < draft.resources.size(); pool++) {
      if (isOccupied(draft.resources.get(pool))) {
        observations.add(new OccupiedPool(pool));
      }
    }
    blameLeaks();
    List<InspectedThread> waiting = stuck();
    boolean hopeless = !waiting.isEmpty() && !outside.arePossible();
    for (InspectedThread waiter : waiting) {
      InspectedThread last = lastInChain(waiter);
      if (isWorthReporting(waiter, last, hopeless)) {
        WaitHistory past = scene.historyOf(last);
        observations.add(
            new Stall(waiter.task, waiter.role(), hopeless, past.creation(), past.signal()));
      }
    }
    observations.addAll(ForgottenThreads.in(scene, outside));
    return observations;
  }

  private List<InspectedThread> stuck() {
    return scene.threads().stream()
        .filter(
            each ->
                each.occupation() == Occupation.WAITING
                    && draft.awaitedBy(each.task) != null
                    && !progressing.get(each.task))
        .toList();
  }

  private boolean isWorthReporting(InspectedThread waiter, InspectedThread last, boolean hopeless) {
    boolean ownCode = waiter.hasOwnCode() || last.hasOwnCode();
    return switch (waiter.role()) {
      case REQUEST, CALLBACK, TEST, EXIT -> true;
      // A library's own task may be made to wait for ever.
      case TASK -> ownCode;
      case MAIN -> ownCode && !awaitsShutdown(waiter, last, hopeless);
      case NONE ->
          hopeless
              && waiter == last
              && ownCode
              && !waiter.thread().isDaemon()
              && !scene.isReachedByHook(waiter);
    };
  }

  private boolean awaitsShutdown(InspectedThread main, InspectedThread last, boolean hopeless) {
    if (last.occupation() == Occupation.AWAITING_SHUTDOWN || scene.isReachedByHook(last)) {
      return true;
    } else if (hopeless) {
      return false;
    }
    boolean network = requireNonNull(draft.awaitedBy(main.task)).type().has(Trait.OUTSIDE);
    return last.occupation() != Occupation.WAITING
        || WorkerPools.isForkJoinTimerSet()
        || (last == main && !network && main.hasOwnCode() && isAtItsEnd(main));
  }

  /** A server's main has started everything, and has nothing left to do but to stop it. */
  private static boolean isAtItsEnd(InspectedThread main) {
    return main.awaitedSignals() != Signals.PUT
        && main.awaitedSignals() != Signals.TAKE
        && IntStream.range(main.ownFrame, main.seen.stack().size())
            .filter(frame -> ApplicationCode.includes(main.seen.stack().get(frame).getClassName()))
            .allMatch(frame -> main.codeAt(frame).onlyWindsUp());
  }

  /** The farthest thread that the waiter depends on and that waits too. */
  private InspectedThread lastInChain(InspectedThread waiter) {
    Set<InspectedThread> chain = new LinkedHashSet<>(List.of(waiter));
    InspectedThread last = waiter;
    ArrayDeque<InspectedThread> pending = new ArrayDeque<>(chain);
    for (InspectedThread each = pending.poll(); each != null; each = pending.poll()) {
      last = each;
      for (int resource : draft.resourcesBehind(each.task)) {
        for (ResourceLink link : draft.resources.get(resource).links()) {
          InspectedThread next =
              link.toTask() && link.certain() ? scene.ofTask(link.index()) : null;
          if (next != null && chain.add(next)) {
            pending.add(next);
          }
        }
      }
    }
    return last;
  }

  private boolean isOccupied(ResourceState pool) {
    return pool.type().has(Trait.RUNS_JOBS)
        && !pool.links().isEmpty()
        && (pool.type().has(Trait.PINS_WORKERS)
            || pool.links().stream().allMatch(link -> neverEnds(scene.ofTask(link.index()))));
  }

  /** A worker that is stuck on another thread is left to the finding about that. */
  private boolean neverEnds(@Nullable InspectedThread worker) {
    return worker != null
        && switch (worker.occupation()) {
          case IDLE -> false;
          case WORKING, LISTENING -> worker.runsForEver();
          case CONSUMING, AWAITING_SHUTDOWN -> true;
          case WAITING -> !progressing.get(worker.task) && lastInChain(worker) == worker;
        };
  }

  /** With no agent, a pool's borrowers are unknown. But if nobody is at work, none will return. */
  private void blameLeaks() {
    for (int index = 0; index < draft.resources.size(); index++) {
      ResourceState pool = draft.resources.get(index);
      int awaited = index;
      if (pool.type() == ConnectionWording.UNWATCHED
          && scene.complete
          && scene.threads().stream()
              .noneMatch(
                  each ->
                      draft.tasks.get(each.task).awaited() != awaited && mayUseConnection(each))) {
        Loss loss = new Loss(Fate.ENDED, false, "its borrowers", null, null, 0);
        draft.resources.set(
            index,
            new ResourceState(
                pool.type(), pool.name(), Need.ANY, List.of(), pool.waiters(), false, loss));
      }
    }
  }

  private boolean mayUseConnection(InspectedThread thread) {
    return switch (thread.occupation()) {
      case IDLE, LISTENING, CONSUMING, AWAITING_SHUTDOWN -> false;
      case WORKING -> thread.hasOwnCode() || thread.role() != JobRole.NONE;
      case WAITING ->
          thread.role() != JobRole.MAIN && (thread.hasOwnCode() || thread.role() != JobRole.NONE);
    };
  }

  /** Goes backwards from whatever gets on. Any one link will do, so that doubt means silence. */
  private void spreadProgress() {
    int tasks = draft.tasks.size();
    Map<Integer, List<Integer>> before = new HashMap<>();
    ArrayDeque<Integer> pending = new ArrayDeque<>();
    for (int task = 0; task < tasks; task++) {
      InspectedThread thread = scene.ofTask(task);
      if (thread == null || thread.occupation() == Occupation.WORKING) {
        pending.add(task);
      } else if (draft.awaitedBy(task) != null) {
        before
            .computeIfAbsent(tasks + draft.tasks.get(task).awaited(), unused -> new ArrayList<>())
            .add(task);
      }
    }
    for (int index = 0; index < draft.resources.size(); index++) {
      ResourceState resource = draft.resources.get(index);
      if (resource.timed()
          || resource.links().stream().anyMatch(link -> isAboutToWake(resource, link))) {
        pending.add(tasks + index);
      }
      for (ResourceLink link : resource.links()) {
        before
            .computeIfAbsent(
                link.toTask() ? link.index() : tasks + link.index(), unused -> new ArrayList<>())
            .add(tasks + index);
      }
    }
    for (Integer node = pending.poll(); node != null; node = pending.poll()) {
      if (!progressing.get(node)) {
        progressing.set(node);
        pending.addAll(before.getOrDefault(node, List.of()));
      }
    }
  }

  /** An idle thread that is sure to be needed has only just been given its work. */
  private boolean isAboutToWake(ResourceState resource, ResourceLink link) {
    InspectedThread thread = link.toTask() ? scene.ofTask(link.index()) : null;
    return thread != null
        && (link.certain() || resource.type().has(Trait.RUNS_JOBS))
        && draft.awaitedBy(thread.task) == null
        && (thread.occupation() == Occupation.IDLE || thread.occupation() == Occupation.LISTENING);
  }
}
