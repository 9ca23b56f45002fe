package dev.sponsor.sync;

import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Task;
import dev.sponsor.sched.Scheduler;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Takes the snapshots in which the watchdog looks for hazards. One platform thread uses it.
 *
 * <p>Every hazard begins with a change: a new wait, or the end of a task. So a snapshot starts only
 * from the resources that have changed since they were last in one, and from the threads that are
 * under suspicion. An idle program then needs none, however many threads it has. A <i>sweep</i>
 * also starts from a slice of the others, to catch the changes that leave no mark.
 */
public final class Survey {
  // Most waits are over by this age, and are not worth a look.
  private static final long YOUNGEST_NANOS = 40_000_000;

  // For each priority: how many of the newest resources are checked for a change, and how many are
  // swept. Each is also how many the model's monitor is held for.
  private static final int CHECKED = 2048;
  private static final int SWEPT = 512;

  private static final int MEMBERS_CHECKED = 8;

  // With no new wait, an inversion can begin only when a holder wakes up.
  private static final long CALM_SAMPLE_NANOS = 1_000_000_000;

  /** Changes whenever a job is dropped. A harmless race. */
  private static volatile long lastDrop;

  /**
   * Goes up whenever a wait begins or ends, or a task that matters to one does. A harmless race.
   */
  private static int stirs;

  private final Inversions inversions = new Inversions();
  private final Spins spins = new Spins();
  private final Initialisers initialisers = new Initialisers();
  private final @Nullable Awaited[] sweptUpTo = new Awaited[Priorities.MAX + 1];
  private final List<Awaited> starts = new ArrayList<>();
  private Map<Long, ThreadTask> lastSeen = Map.of();
  private int stirsChecked;
  private int stirsSampled;
  private long sampledAt = System.nanoTime();
  private int platformChecked;
  private boolean hasYoungWaits;
  private boolean calm;

  /** A survey that has seen nothing yet. */
  public Survey() {}

  static void noteDrop() {
    lastDrop = System.nanoTime();
    stir();
  }

  static boolean hasSeenDrop() {
    return lastDrop != 0;
  }

  /** Notes that the next check may have something to find. */
  static void stir() {
    stirs++;
  }

  /** Tells whether {@link #sampleInversions} has anything to do in this program. */
  public boolean mayFindInversions() {
    return Inversions.arePossible();
  }

  /**
   * Samples the waits of urgent tasks. Returns false if nothing is going on.
   *
   * @param mostNanos the most time that the sample may stand for
   */
  public boolean sampleInversions(long mostNanos) {
    Waits.linkListed();
    long now = System.nanoTime();
    boolean stirred = stirs != stirsSampled || Scheduler.keepsOffBelow(Priorities.MAX);
    if (!stirred && !inversions.areOpen() && now - sampledAt < CALM_SAMPLE_NANOS) {
      return false;
    }
    stirsSampled = stirs;
    sampledAt = now;
    if (!Engine.isScheduling() && (stirred || inversions.areOpen())) {
      Inspector.inspectChanged();
    }
    inversions.sample(System.nanoTime(), mostNanos);
    return stirred || inversions.areOpen();
  }

  /** Tells whether the last sample found a wait on a less urgent task that could run. */
  public boolean followsInversion() {
    return inversions.areOpen();
  }

  /** Tells whether an inversion that is going on has lasted that long. */
  public boolean hasInversionOf(long nanos) {
    return inversions.reach(nanos);
  }

  /** Looks for changes. Returns true if the next snapshot would have anything in it. */
  public boolean check() {
    Handouts.readDropped();
    Waits.linkListed();
    long now = System.nanoTime();
    int platform = platformMark();
    calm =
        platform == platformChecked
            && stirs == stirsChecked
            && !hasYoungWaits
            && !Monitors.areContended()
            && !initialisers.areUnsettled()
            && !Scheduler.keepsOffBelow(Priorities.MAX);
    if (platform != platformChecked || stirs != stirsChecked || Monitors.areContended()) {
      Inspector.inspectChanged();
    }
    if (platform != platformChecked || initialisers.areUnsettled()) {
      initialisers.look(now, false);
    }
    platformChecked = platform;
    if (Priorities.areMixed()) {
      spins.sample(now);
    }
    if (stirs != stirsChecked || hasYoungWaits || Monitors.areContended()) {
      stirsChecked = stirs;
      hasYoungWaits = false;
      for (int top = Priorities.MAX; top > Priorities.STAYED; top--) {
        if (Resources.count(top) > 0) {
          checkNewest(top, now);
        }
      }
    }
    return !starts.isEmpty() || spins.exist() || initialisers.areAwaited() || LockOrder.hasUnread();
  }

  /** Tells whether the last check found no change, and nothing to look at again. */
  public boolean isCalm() {
    return calm;
  }

  /**
   * Adds the next slice of all resources to the next snapshot, and looks at stacks again. Returns
   * true if that snapshot would have anything in it.
   */
  public boolean sweep() {
    Inspector.inspectAll();
    long now = System.nanoTime();
    initialisers.look(now, true);
    for (int top = Priorities.MAX; top > Priorities.STAYED; top--) {
      if (Resources.count(top) == 0) {
        continue;
      }
      synchronized (Waits.MODEL) {
        Awaited last = null;
        List<Awaited> slice = Resources.after(sweptUpTo[top], top, SWEPT);
        for (Awaited resource : slice) {
          last = resource;
          if (canBeStuck(resource) && hasLasted(resource, now)) {
            starts.add(resource);
          }
        }
        sweptUpTo[top] = slice.size() < SWEPT ? null : last;
      }
    }
    return !starts.isEmpty();
  }

  /**
   * Takes a snapshot of what has changed or been swept.
   *
   * @param watched ids of threads in the last snapshot, whose waits this one must cover too
   * @param withStacks ids of the threads whose stacks it must have
   */
  public Snapshot take(Set<Long> watched, Set<Long> withStacks) {
    long now = System.nanoTime();
    SnapshotBuilder builder = new SnapshotBuilder(withStacks);
    initialisers.addTo(builder);
    Map<Long, ThreadTask> seen = new HashMap<>();
    for (Long id : watched) {
      ThreadTask task = lastSeen.get(id);
      if (task != null && !task.hasEnded()) {
        builder.add(task);
      }
    }
    for (Awaited resource : starts) {
      builder.add(resource);
    }
    starts.clear();
    inversions.addTo(builder);
    spins.addTo(builder, now);
    LockOrder.addTo(builder, now);
    Snapshot snapshot = builder.build();
    for (int i = 0; i < snapshot.tasks().size(); i++) {
      seen.put(snapshot.tasks().get(i).id(), builder.tasks().get(i));
    }
    lastSeen = seen;
    return snapshot;
  }

  /** Lets go of the last snapshot's threads, none of which will be watched. */
  public void forget() {
    lastSeen = Map.of();
  }

  private void checkNewest(int top, long now) {
    int first = starts.size();
    synchronized (Waits.MODEL) {
      for (Awaited resource : Resources.newest(top, CHECKED)) {
        if (resource.adapter == SignalAdapter.NOTIFICATION) {
          MonitorOrder.moveNotified(resource);
        }
        boolean changed = canBeStuck(resource) && resource.surveyedAs != mark(resource);
        if (changed && hasLasted(resource, now)) {
          starts.add(resource);
        } else if (changed) {
          hasYoungWaits = true;
        }
      }
      Waits.linkChains();
    }
    for (Awaited resource : starts.subList(first, starts.size())) {
      // The mark follows the members, which may be those of an earlier holder.
      Waits.refreshNow(resource);
      synchronized (Waits.MODEL) {
        resource.surveyedAs = mark(resource);
      }
    }
  }

  /** A number that changes when a platform thread blocks or wakes, which it may do unannounced. */
  private static int platformMark() {
    int mark = 0;
    for (ThreadTask task : Tasks.platform()) {
      Activity activity = task.activity();
      boolean atMonitor = activity == Activity.ENTERING || activity == Activity.IN_WAIT;
      mark = 31 * mark + activity.hashCode() + (atMonitor ? 8 * task.monitorStamp() : 0);
    }
    return mark;
  }

  /** A signal can come from anybody. It matters only if a producer failed, or a worker waits. */
  private static boolean canBeStuck(Awaited resource) {
    if (!(resource.adapter instanceof SignalAdapter)) {
      return true;
    }
    Ledger.Details details = resource.ledger.detailsIfAny();
    if (details != null
        && ((details.failedSignaller != null && !details.signallerEndedWell)
            || details.defaulter != null
            || details.droppedProducer != null)) {
      return true;
    }
    Extras extras =
        resource.firstWaiter() instanceof ThreadTask waiter ? waiter.extrasIfAny() : null;
    return extras != null && extras.pool != null && Synchronizers.isLatch(resource.key());
  }

  private static boolean hasLasted(Awaited resource, long now) {
    Task senior = resource.seniorWaiter();
    return senior != null && now - senior.waitingSince() >= YOUNGEST_NANOS;
  }

  /** An odd number that changes with what the resource's members do. A new waiter resets it. */
  private static int mark(Awaited resource) {
    int mark = resource.adapter instanceof HolderAdapter ? 0 : Long.hashCode(lastDrop);
    Ledger.Details details = resource.ledger.detailsIfAny();
    if (details != null) {
      mark = 31 * mark + details.lost + System.identityHashCode(details.failedSignaller);
    }
    for (int i = 0; i < Math.min(resource.memberCount(), MEMBERS_CHECKED); i++) {
      ThreadTask member = (ThreadTask) resource.member(i);
      Extras extras = member.extrasIfAny();
      mark = 31 * mark + (member.hasEnded() ? -1 : member.base());
      mark = 31 * mark + (extras == null ? 0 : extras.jobsDone);
      mark = 31 * mark + (member.awaited() == null ? 0 : Long.hashCode(member.waitingSince()));
    }
    return 2 * mark + 1;
  }
}
