package dev.sponsor.observe;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Sponsorship;
import dev.sponsor.model.WaitTotals;
import dev.sponsor.model.WaitTrace;
import dev.sponsor.model.WaitTrace.Place;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.Waits;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the runtime records for its readers. Each part is off, at the price of one read of a field,
 * until a reader asks for it. Readers collect on their own threads; the runtime calls none of them.
 */
public final class Telemetry implements ModelLock {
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
  private static volatile @Nullable WaitTracer traces;
  private static volatile @Nullable SponsorshipLog log;
  private static volatile @Nullable JdkToolStartListener toolListener;

  /** No task has had a lower base priority. Written under the model's lock. */
  private static volatile int lowestBase = Priorities.NORMAL;

  private Telemetry() {}

  /** Names who is told when one of the JDK's tools starts. */
  public static void setToolListener(JdkToolStartListener listener) {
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
    traces = new WaitTracer();
    Waits.followAbove(lowestBase);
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
    WaitTracer all = traces;
    if (all == null) {
      return new UrgentWaits(Map.of(), List.of(), List.of());
    }
    synchronized (MODEL_LOCK) {
      return new UrgentWaits(
          new HashMap<>(all.worst.places), new ArrayList<>(all.worst.waits), all.unfinished());
    }
  }

  /** The sponsorships that have ended since the last call. */
  public static List<Sponsorship> collectSponsorships() {
    SponsorshipLog ended = log;
    Pinning.enter();
    try {
      synchronized (MODEL_LOCK) {
        return ended == null ? List.of() : ended.collect();
      }
    } finally {
      Pinning.exit();
    }
  }

  public static @Nullable JdkToolStartListener toolListener() {
    return toolListener;
  }

  /** Tells whether {@link #effectiveChanged} has anything to do for a task that borrows nothing. */
  public static boolean watches(ThreadTask task, int base) {
    return base < lowestBase || timelineOf(task) != null;
  }

  /** Called by the ticker. */
  public static void tick() {
    WaitTracer all = traces;
    if (all != null) {
      if (Waits.isFollowed(Waits.highestListed())) {
        Waits.linkListed();
      }
      all.tick();
    }
  }

  /** Called by a task that has returned from parking: for a resource, or only to sleep. */
  public static void unparked(ThreadTask task, boolean waited) {
    WaitTally waits = tally;
    if (waits != null && (waited || task.handedOff)) {
      waits.add(task, task.parkedAt);
    }
  }

  /** Called when a virtual thread becomes able to run, and when it has left its carrier. */
  public static void offCarrier(ThreadTask task) {
    ThreadTimeline timeline = timelineOf(task);
    if (timeline != null) {
      timeline.setTaken(false);
    }
  }

  /** Called on the carrier that is about to mount a virtual thread. */
  public static void mounting(ThreadTask task) {
    WaitTally waits = tally;
    if (waits == null) {
      return;
    }
    Thread thread = task.thread();
    if (thread != null && task.parkedAt != 0 && VirtualThreads.isUnblocked(thread)) {
      waits.add(task, task.parkedAt);
    }
    ThreadTimeline timeline = timelineOf(task);
    if (timeline != null) {
      timeline.setTaken(true);
    }
  }

  private static @Nullable ThreadTimeline timelineOf(ThreadTask task) {
    TaskTelemetry seen = traces == null ? null : task.find(TaskTelemetry.class);
    return seen == null ? null : seen.timeline;
  }

  /** Tells whether a wait is being traced. */
  public static boolean isTracing() {
    WaitTracer all = traces;
    return all != null && all.anyOpen;
  }

  /** Called when a task has joined the waiters of a resource. */
  @GuardedBy("MODEL_LOCK")
  public static void linked(ThreadTask waiter, ContendedResource resource) {
    WaitTracer all = traces;
    if (all != null && waiter.base() > lowestBase) {
      all.consider(waiter, resource);
    }
  }

  /** Called when the members of a resource have been worked out anew. */
  @GuardedBy("MODEL_LOCK")
  public static void refreshed(ContendedResource resource) {
    if (traces != null && resource.firstWaiter() instanceof ThreadTask waiter) {
      linked(waiter, resource);
    }
  }

  /** Called when a task has left the waiters of a resource. */
  @GuardedBy("MODEL_LOCK")
  public static void unlinked(ThreadTask waiter) {
    WaitTally waits = tally;
    Thread thread = waiter.thread();
    boolean platform = waits != null && thread != null && !Threads.isVirtual(thread);
    if (waits != null && platform && waiter.waitingSince() != waiter.parkedAt) {
      // Only the model knows of a platform thread's wait at a monitor.
      waits.add(waiter, waiter.waitingSince());
    }
    WaitTracer all = traces;
    if (all != null) {
      all.unlinked(waiter);
    }
  }

  /** Called when the model is consistent again after a change. */
  @GuardedBy("MODEL_LOCK")
  public static void settled() {
    WaitTracer all = traces;
    if (all != null) {
      all.followChains();
    }
  }

  /** Called for each task whose effective priority has changed. */
  @GuardedBy("MODEL_LOCK")
  public static void effectiveChanged(ThreadTask task, int previous) {
    if (task.isBoosted() && task.effective() > previous) {
      Counter.SPONSORSHIPS.increment();
    }
    if (task.base() < lowestBase) {
      lowestBase = task.base();
      Waits.followAbove(traces != null ? lowestBase : Priorities.MAX);
    }
    ThreadTimeline timeline = timelineOf(task);
    if (timeline != null) {
      timeline.sample();
    }
    SponsorshipLog ended = log;
    if (ended != null) {
      ended.effectiveChanged(task);
    }
  }
}
