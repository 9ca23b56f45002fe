package dev.sponsor.sched;

import static dev.sponsor.sched.SchedulerState.LOCK;
import static dev.sponsor.sched.SchedulerState.READY;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.policy.Ranks;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * The pool of carriers: how many may be busy, and starting, waking and retiring them.
 *
 * <p>A carrier is busy unless it is asleep among the idle ones. It may mount a task only if no more
 * carriers are busy than the limit for that task's rank, which {@link CoreAllocator} sets.
 */
final class Carriers {
  /** Replaced whole, under {@link SchedulerState#LOCK}. */
  static volatile Carrier[] all = {};

  /** The limit for each rank, which never falls as the rank rises. */
  static volatile int[] limits = new int[Ranks.COUNT];

  // 0 or 1. An AtomicBoolean would load classes on first use, to link its VarHandle.
  private static final AtomicInteger SPINNING = new AtomicInteger();

  private static final int WATCHED = 8;
  private static final long RETRY_NANOS = 200_000_000;

  // Written under SchedulerState.LOCK.
  private static volatile int busy;
  private static @Nullable Carrier[] idle = {};
  private static int idleCount;
  private static int started;
  private static volatile long retryAt = System.nanoTime();

  private Carriers() {}

  /** Changes the limits without allocating: a full heap must not freeze them. */
  static void setLimits(int[] changed) {
    int[] published = limits;
    System.arraycopy(changed, 0, published, 0, published.length);
    limits = published;
  }

  /** How many carriers there can be. */
  static int capacity(long now) {
    return now - retryAt < 0 ? all.length : CarrierSettings.maxCarriers();
  }

  /** The lowest rank that a busy carrier may mount. */
  static int lowestRankToKeep() {
    int[] limit = limits;
    int count = busy;
    int rank = Priorities.STAYED + 1;
    while (rank < limit.length && limit[rank] < count) {
      rank++;
    }
    return rank;
  }

  /** Tells whether one more carrier may be busy for a task of that rank. */
  static boolean hasRoomFor(int rank) {
    return rank > Priorities.STAYED && busy < limits[rank];
  }

  /** Tells whether some carrier is looking for work, and will call another if it finds some. */
  static boolean isAnySpinning() {
    return SPINNING.get() != 0;
  }

  /** Tells whether a carrier other than the current one is busy. */
  static boolean areOthersBusy() {
    return busy > 1;
  }

  static boolean beginSpinning() {
    return busy <= limits[Priorities.STAYED + 1] && SPINNING.compareAndSet(0, 1);
  }

  /** Changes whenever one of the first few carriers mounts a task. */
  static int dispatches() {
    Carrier[] carriers = all;
    int sum = 0;
    for (int i = 0; i < Math.min(carriers.length, WATCHED); i++) {
      sum += carriers[i].dispatches();
    }
    return sum;
  }

  static void endSpinning() {
    SPINNING.set(0);
  }

  /** Makes one more carrier busy, if a waiting task may have one. False if the pool is full. */
  @DontInline
  static boolean call() {
    Pinning.enter();
    try {
      Carrier woken;
      synchronized (LOCK) {
        if (!hasRoomFor(READY.bestRank())) {
          return true;
        }
        woken = takeIdle();
        if (woken == null) {
          return all.length < capacity(System.nanoTime()) && start(null);
        }
      }
      woken.wake();
      return true;
    } finally {
      Pinning.exit();
    }
  }

  /** Starts a carrier, for one task if that is given. The caller holds the lock. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  static boolean start(@Nullable ScheduledTask rescued) {
    Carrier[] before = all;
    try {
      Carrier carrier = new Carrier(started + 1, READY.stripe(started), rescued);
      Carrier[] after = Arrays.copyOf(before, before.length + 1);
      after[before.length] = carrier;
      idle = Arrays.copyOf(idle, after.length);
      all = after;
      carrier.start();
    } catch (OutOfMemoryError e) {
      // The system has no thread to give, and the JVM warns each time that it is asked.
      retryAt = System.nanoTime() + RETRY_NANOS;
      all = before;
      return false;
    }
    started++;
    busy = busy + 1;
    if (before.length >= CarrierSettings.parallelism()) {
      Counter.STAND_INS.increment();
    }
    return true;
  }

  static void becomeIdle(Carrier carrier) {
    synchronized (LOCK) {
      carrier.called = false;
      idle[idleCount++] = carrier;
      busy = busy - 1;
      // A task that came before the count fell was left to this carrier.
      if (hasRoomFor(READY.bestRank())) {
        takeIdle();
      }
    }
    if (!carrier.called && READY.ranks() > 1) {
      TickRate.hurry(TickRate.BACKLOG);
    }
  }

  /** Ends an idle carrier, if the pool is larger than its parallelism. */
  static boolean retireIdle(Carrier carrier) {
    synchronized (LOCK) {
      if (carrier.called || all.length <= CarrierSettings.parallelism()) {
        return false;
      }
      try {
        forget(carrier);
      } catch (OutOfMemoryError e) {
        // It must stay asleep: going back to work would list it as idle twice.
        return false;
      }
      int kept = 0;
      for (int i = 0; i < idleCount; i++) {
        if (idle[i] != carrier) {
          idle[kept++] = idle[i];
        }
      }
      idle[kept] = null;
      idleCount = kept;
      return true;
    }
  }

  static void retireBusy(Carrier carrier) {
    synchronized (LOCK) {
      forget(carrier);
      busy = busy - 1;
    }
  }

  // The carrier that slept last goes first, so that the others get the chance to retire.
  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  private static @Nullable Carrier takeIdle() {
    Carrier carrier = idleCount == 0 ? null : idle[idleCount - 1];
    if (carrier != null) {
      idle[--idleCount] = null;
      busy = busy + 1;
      carrier.called = true;
    }
    return carrier;
  }

  private static void forget(Carrier carrier) {
    Carrier[] remaining = new Carrier[all.length - 1];
    int kept = 0;
    for (Carrier other : all) {
      if (other != carrier) {
        remaining[kept++] = other;
      }
    }
    all = remaining;
  }
}
