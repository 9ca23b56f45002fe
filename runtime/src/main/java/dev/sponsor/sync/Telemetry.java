package dev.sponsor.sync;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Sponsorship;
import dev.sponsor.model.ToolListener;
import dev.sponsor.model.WaitTotals;
import dev.sponsor.model.WaitTrace;
import dev.sponsor.model.WaitTrace.Place;
import dev.sponsor.sched.Scheduler;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the runtime records for its readers. Each part is off, at the price of one read of a field,
 * until a reader asks for it. Readers collect on their own threads; the runtime calls none of them.
 */
public final class Telemetry {
  /**
   * The waits of urgent tasks.
   *
   * @param places the totals of those that are over
   * @param worst the longest of those
   * @param unfinished those that go on, or have only just ended
   */
  public record UrgentWaits(
      Map<Place, WaitTotals> places, List<WaitTrace> worst, List<WaitTrace> unfinished) {}

  private static volatile @Nullable WaitTally tally;
  private static volatile @Nullable Traces traces;
  private static volatile @Nullable SponsorshipLog log;
  private static volatile @Nullable ToolListener toolListener;

  /** No task has had a lower base priority. Written under the model's monitor. */
  private static volatile int lowestBase = Priorities.NORMAL;

  private Telemetry() {}

  /** Names who is told when one of the JDK's tools starts. */
  public static void setToolListener(ToolListener listener) {
    toolListener = listener;
  }

  /** Starts adding up waits by priority. One thread at a time calls this. */
  public static void tallyWaits() {
    if (tally == null) {
      tally = new WaitTally();
    }
  }

  /** Starts following the waits of urgent tasks, and adding up all. Called once, at start-up. */
  public static void traceWaits() {
    tallyWaits();
    traces = new Traces();
  }

  /** Starts or stops keeping sponsorships for {@link #collectSponsorships}. */
  public static void logSponsorships(boolean on) {
    if (on != (log != null)) {
      log = on ? new SponsorshipLog() : null;
    }
  }

  /** The waits that have ended, by base priority, the highest first. */
  public static List<WaitTotals> waitsByPriority() {
    WaitTally waits = tally;
    Pinning.enter();
    try {
      return waits == null ? List.of() : waits.totals();
    } finally {
      Pinning.exit();
    }
  }

  /** A copy of what is known of the waits of urgent tasks. Called on a platform thread. */
  public static UrgentWaits urgentWaits() {
    Traces all = traces;
    if (all == null) {
      return new UrgentWaits(Map.of(), List.of(), List.of());
    }
    synchronized (Waits.MODEL) {
      return new UrgentWaits(
          new HashMap<>(all.worst.places), new ArrayList<>(all.worst.waits), all.unfinished());
    }
  }

  /** The sponsorships that have ended since the last call. */
  public static List<Sponsorship> collectSponsorships() {
    SponsorshipLog ended = log;
    Pinning.enter();
    try {
      synchronized (Waits.MODEL) {
        return ended == null ? List.of() : ended.collect();
      }
    } finally {
      Pinning.exit();
    }
  }

  static @Nullable ToolListener toolListener() {
    return toolListener;
  }

  /** Tells whether waits at that priority are wanted in the model, even if nobody is kept off. */
  static boolean follows(int priority) {
    return traces != null && priority > lowestBase;
  }

  /** Tells whether {@link #effectiveChanged} has anything to do for a task that borrows nothing. */
  static boolean needsChange(ThreadTask task, int base) {
    return base < lowestBase || trackOf(task) != null;
  }

  /** Called when a task that is more urgent than the other listed ones is listed. */
  static void listed(int priority) {
    if (follows(priority)) {
      Scheduler.keepTicking();
    }
  }

  /** Called by the ticker. */
  static void tick() {
    Traces all = traces;
    if (all != null) {
      if (follows(Waits.highestListed())) {
        Waits.linkListed();
      }
      all.tick();
    }
  }

  /** Called by a task that has returned from parking: for a resource, or only to sleep. */
  static void unparked(ThreadTask task, boolean waited) {
    WaitTally waits = tally;
    if (waits != null && (waited || task.handedOff)) {
      waits.add(task, task.parkedAt);
    }
  }

  /** Called when a task's wait for a condition gives way to one for the condition's lock. */
  static void signalled(ThreadTask task) {
    unparked(task, true);
  }

  /** Called when a virtual thread becomes able to run. */
  static void submitted(ThreadTask task) {
    Track track = trackOf(task);
    if (track != null) {
      track.setTaken(false);
    }
  }

  /** Called on the carrier that is about to mount a virtual thread. */
  static void mounting(ThreadTask task) {
    WaitTally waits = tally;
    if (waits == null) {
      return;
    }
    Thread thread = task.thread();
    if (thread != null && task.parkedAt != 0 && VirtualThreads.isUnblocked(thread)) {
      waits.add(task, task.parkedAt);
    }
    Track track = trackOf(task);
    if (track != null) {
      track.setTaken(true);
    }
  }

  /** Called on the carrier that a virtual thread has left. */
  static void unmounted(ThreadTask task) {
    submitted(task);
  }

  private static @Nullable Track trackOf(ThreadTask task) {
    Extras extras = traces == null ? null : task.extrasIfAny();
    return extras == null ? null : extras.track;
  }

  // The caller of everything below holds the model's monitor.

  /** Called when a task has joined the waiters of a resource. */
  static void linked(ThreadTask waiter, Awaited resource) {
    Traces all = traces;
    if (all != null && waiter.base() > lowestBase) {
      all.consider(waiter, resource);
    }
  }

  /** Called when the members of a resource have been worked out anew. */
  static void refreshed(Awaited resource) {
    if (traces != null && resource.firstWaiter() instanceof ThreadTask waiter) {
      linked(waiter, resource);
    }
  }

  /** Called when a task has left the waiters of a resource. */
  static void unlinked(ThreadTask waiter) {
    WaitTally waits = tally;
    Thread thread = waiter.thread();
    boolean platform = waits != null && thread != null && !thread.isVirtual();
    if (waits != null && platform && waiter.waitingSince() != waiter.parkedAt) {
      // Only the model knows of a platform thread's wait at a monitor.
      waits.add(waiter, waiter.waitingSince());
    }
    Traces all = traces;
    if (all != null) {
      all.unlinked(waiter);
    }
  }

  /** Called when the model is consistent again after a change. */
  static void settled() {
    Traces all = traces;
    if (all != null) {
      all.followChains();
    }
  }

  /** Called for each task whose effective priority has changed. */
  static void effectiveChanged(ThreadTask task, int previous) {
    if (task.isBoosted() && task.effective() > previous) {
      Counter.SPONSORSHIPS.increment();
    }
    if (task.base() < lowestBase) {
      lowestBase = task.base();
    }
    Track track = trackOf(task);
    if (track != null) {
      track.sample();
    }
    SponsorshipLog ended = log;
    if (ended != null) {
      ended.effectiveChanged(task);
    }
  }
}
