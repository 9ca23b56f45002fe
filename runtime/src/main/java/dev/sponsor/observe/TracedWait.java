package dev.sponsor.observe;

import dev.sponsor.model.Resource;
import dev.sponsor.model.WaitTrace;
import dev.sponsor.model.WaitTrace.Change;
import dev.sponsor.model.WaitTrace.Lane;
import dev.sponsor.model.WaitTrace.Place;
import dev.sponsor.model.WaitTrace.State;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceKind;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One wait of an urgent task while it is being followed. Guarded by the model's lock. */
final class TracedWait {
  // As many lanes as a reader can take in.
  private static final int MOST_HELPERS = 8;
  private static final int MOST_BYSTANDERS = 8;

  // How long the model may take to learn of a wait that nothing else makes it look at.
  private static final long LINK_NANOS = 2_000_000;

  final ThreadTask waiter;
  final ResourceKind kind;
  final int priority;
  final long since;

  /** Where it waits, once its stack has been seen. */
  @Nullable Place place;

  /** Whether the wait is over. It goes on if the waiter turns out to have been woken in vain. */
  boolean ended;

  long endedAt;

  /** Whether a task has been seen that the wait certainly depends on. */
  boolean certain;

  private long certainAt;

  /** Whether its kind has been asked to look for the holder. */
  boolean holderSought;

  /** Whether less urgent tasks were seen to be kept off the CPU meanwhile. */
  boolean contested;

  private final ThreadTimeline own;

  /** The tasks down the chain of the wait. */
  private final List<ThreadTimeline> helpers = new ArrayList<>();

  /** Other tasks that had a core meanwhile, or wanted one. */
  private final List<ThreadTimeline> bystanders = new ArrayList<>();

  TracedWait(ThreadTask waiter, ResourceKind kind) {
    this.kind = kind;
    this.waiter = waiter;
    this.priority = waiter.base();
    this.since = waiter.waitingSince();
    this.own = ThreadTimeline.acquire(waiter);
  }

  /** Gives a lane to each task that the wait now depends on. */
  void followChain() {
    if (waiter.awaited() instanceof ContendedResource resource && !ended) {
      if (!certain && resource.kind.dependsOnTask(resource)) {
        certain = true;
        certainAt = System.nanoTime();
      }
      addMembers(resource);
      // The list grows while it is walked.
      for (int i = 0; i < helpers.size(); i++) {
        ThreadTask helper = helpers.get(i).task;
        addMembers(helper.hasSponsors() ? helper.awaited() : null);
      }
    }
  }

  /** Gives a lane to a task that competes for the cores, if there is room. */
  void addBystander(ThreadTask task) {
    if (bystanders.size() < MOST_BYSTANDERS
        && task != waiter
        && indexOf(task, helpers) < 0
        && indexOf(task, bystanders) < 0) {
      bystanders.add(ThreadTimeline.acquire(task));
    }
  }

  /** Tells whether a task that the wait depends on wants a core, and there is a lane to fill. */
  boolean wantsBystanders() {
    for (int i = 0; !ended && bystanders.size() < MOST_BYSTANDERS && i < helpers.size(); i++) {
      State state = helpers.get(i).latest();
      if (state == State.READY || state == State.RUNNING) {
        return true;
      }
    }
    return false;
  }

  void sample() {
    for (ThreadTimeline timeline : timelines()) {
      timeline.sample();
    }
  }

  void release() {
    for (ThreadTimeline timeline : timelines()) {
      timeline.release();
    }
  }

  long nanos(long now) {
    return (ended ? endedAt : now) - since;
  }

  /**
   * Tells whether the waiter was held up. One whose guessed producers were mostly blocked too had
   * nothing to do, as a consumer on an idle server has.
   */
  boolean wasHeldUp(long now) {
    // Even an idle consumer may end its wait behind a task that was woken before it.
    boolean heldUp = certain && certainAt - since <= nanos(now) / 2 + LINK_NANOS;
    for (int i = 0; !heldUp && i < helpers.size(); i++) {
      heldUp = 2 * awakeNanos(helpers.get(i), since + nanos(now)) >= nanos(now);
    }
    return heldUp && nanos(now) >= WaitTally.SHORTEST_NANOS;
  }

  Place placeOrUnknown() {
    return place != null ? place : WaitPlaces.UNKNOWN;
  }

  /** What is known so far. It refers to none of the program's objects. */
  WaitTrace copy(long now) {
    List<Lane> lanes = new ArrayList<>();
    for (ThreadTimeline timeline : timelines()) {
      List<Change> changes = timeline.since(since);
      if (timeline == own && changes.get(0).at() - since > 0) {
        // The model learns of a wait a little after it begins.
        State first = changes.get(0).state();
        boolean woken = first == State.READY || first == State.ENDED;
        State before = woken ? State.WAITING : changes.remove(0).state();
        changes.add(0, new Change(since, before, priority, false));
      }
      lanes.add(
          new Lane(timeline.name, timeline == own ? priority : timeline.task.base(), changes));
    }
    return new WaitTrace(placeOrUnknown(), since, since + nanos(now), now, contested, lanes);
  }

  private long awakeNanos(ThreadTimeline timeline, long until) {
    long awake = 0;
    long end = until;
    List<Change> changes = timeline.since(since);
    for (int i = changes.size() - 1; i >= 0; i--) {
      Change change = changes.get(i);
      long start = change.at() - since < 0 ? since : change.at();
      if (start - end < 0) {
        boolean wasAwake = change.state() == State.READY || change.state() == State.RUNNING;
        awake += wasAwake ? end - start : 0;
        end = start;
      }
    }
    return awake;
  }

  private void addMembers(@Nullable Resource resource) {
    for (int i = 0; resource != null && i < resource.memberCount(); i++) {
      ThreadTask member = (ThreadTask) resource.member(i);
      if (helpers.size() == MOST_HELPERS) {
        return;
      } else if (member != waiter && indexOf(member, helpers) < 0) {
        int index = indexOf(member, bystanders);
        helpers.add(index < 0 ? ThreadTimeline.acquire(member) : bystanders.remove(index));
      }
    }
  }

  private List<ThreadTimeline> timelines() {
    List<ThreadTimeline> all = new ArrayList<>();
    all.add(own);
    all.addAll(helpers);
    all.addAll(bystanders);
    return all;
  }

  private static int indexOf(ThreadTask task, List<ThreadTimeline> timelines) {
    int index = timelines.size() - 1;
    while (index >= 0 && timelines.get(index).task != task) {
      index--;
    }
    return index;
  }
}
