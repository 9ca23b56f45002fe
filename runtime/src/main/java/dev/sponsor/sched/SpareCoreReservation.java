package dev.sponsor.sched;

import dev.sponsor.model.Priorities;
import dev.sponsor.timing.CpuMeter;
import org.jspecify.annotations.Nullable;

/**
 * Leaves a core to threads that the agent does not schedule, the JIT's or another process's, while
 * a sponsored task runs.
 *
 * <p>The system does not know the priorities, so it may make such a thread share a core with that
 * task while a low one has a core to itself. When the ticker sees the most urgent task get only
 * part of a core, lower ranks get one core less for a while, whenever that rank has a sponsored
 * task.
 *
 * <p>For urgent work that nobody sponsors, that would idle more than it gains.
 */
final class SpareCoreReservation {
  private static final long LASTS_NANOS = 100_000_000;
  private static final long SHORTEST_SAMPLE_NANOS = 700_000;

  // A thread that shares its core gets about half. The ticker's own visits take far less.
  private static final double LEAST_SHARE = 0.7;

  private static volatile int rank;
  private static volatile long until;
  private static volatile boolean sponsored;

  // The ticker's own.
  private @Nullable ScheduledTask watched;
  private int watchedStamp;
  private boolean lowerRan;
  private final CpuMeter meter = new CpuMeter();
  private long sampledAt;

  /** The rank that lower ones must leave a spare core to, or 0. */
  static int rank(long now) {
    return sponsored && now - until < 0 ? rank : Priorities.STAYED;
  }

  /** Compares the CPU time of one most urgent running task with the time that has passed. */
  void sample() {
    ScheduledTask top = PlatformThreads.mostUrgentRunner(watched);
    Thread thread = top == null ? null : top.thread();
    int stamp = 0;
    for (Carrier carrier : Carriers.all) {
      ScheduledTask task = carrier.current;
      if (task != null
          && !task.granted
          && !carrier.isBlocked()
          && (top == null || task.rank() > top.rank())) {
        top = task;
        thread = carrier;
        stamp = carrier.dispatches();
      }
    }
    sponsored = top != null && top.isBoosted() && SchedulerState.hasRivalBelow(top.rank());
    if (top == null || thread == null || !sponsored) {
      watched = null;
      return;
    }
    // A reservation is renewed only after lower ranks have had the core, so it cannot starve them.
    lowerRan |= SchedulerState.outranksRunner(top.rank());
    long now = System.nanoTime();
    boolean same = top == watched && stamp == watchedStamp;
    if (same && now - sampledAt < SHORTEST_SAMPLE_NANOS) {
      return;
    }
    long used = meter.sample(thread);
    if (same && lowerRan && used != CpuMeter.UNKNOWN && used < LEAST_SHARE * (now - sampledAt)) {
      rank = top.rank();
      until = now + LASTS_NANOS;
      lowerRan = false;
    }
    watched = meter.hasReading() ? top : null;
    watchedStamp = stamp;
    sampledAt = now;
  }
}
