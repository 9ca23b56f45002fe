package dev.sponsor.sched;

import static dev.sponsor.sched.CarrierSettings.CORES;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.policy.CorePolicy;
import dev.sponsor.sched.policy.PlatformQueues;
import dev.sponsor.sched.policy.Ranks;

/**
 * The tasks that want a core, and what the last deal left for hot paths to read without the lock.
 * Those reads are harmless races: the next tick corrects whatever they miss.
 */
final class SchedulerState {
  /** Guards the policy, the pool of carriers and the reserve. It is taken before a run queue. */
  static final Object LOCK = new Pinning.Monitor();

  static final CorePolicy POLICY = new CorePolicy(CORES);
  static final PlatformQueues PLATFORM = POLICY.platform();
  static final ReadyTasks READY = new ReadyTasks(Math.min(CarrierSettings.parallelism(), CORES));

  /** No mounted task has a lower rank. */
  static volatile int lowestMounted = Ranks.COUNT;

  /** No platform thread that may run has a lower rank. */
  static volatile int lowestPlatformRunner = Ranks.COUNT;

  /** The lowest rank that is being kept off the CPU. */
  static volatile int lowestKeptOff = Ranks.COUNT;

  /** All those ranks, one bit for each. */
  static volatile int keptOff;

  /** The highest rank of a platform thread that has been woken, and may not have run yet. */
  static volatile int highestExpected;

  /** The highest priority that has wanted a core lately. */
  static volatile int highestLately;

  /** The ranks between which a running task can move with no deal, one bit for each. */
  static volatile int uncontested;

  /** Whether a platform thread is held, or is going to be. */
  static volatile boolean holding;

  private SchedulerState() {}

  /** Tells whether a platform thread below that rank has a core. */
  static boolean hasPlatformRunnerBelow(int rank) {
    return lowestPlatformRunner < rank;
  }

  /** Tells whether a task below that rank may have a core. */
  static boolean outranksRunner(int rank) {
    return lowestMounted < rank || hasPlatformRunnerBelow(rank);
  }

  /** Tells whether a task below that rank is being kept off the CPU, or stayed. */
  static boolean keepsOffBelow(int rank) {
    return lowestKeptOff < rank;
  }

  /** Tells whether a task of that rank should leave its core to any thread that wakes. */
  static boolean isBackground(int rank) {
    return rank < highestLately && (rank < Priorities.NORMAL || keepsOff(rank));
  }

  /** Tells whether a task of that rank is being kept off the CPU. */
  static boolean keepsOff(int rank) {
    return (keptOff & (1 << rank)) != 0;
  }

  /** Tells whether a task below that rank may want a core. */
  static boolean hasRivalBelow(int rank) {
    return outranksRunner(rank) || keepsOffBelow(rank);
  }

  /** Moves a task that wants a core to where its rank now puts it. The caller is pinned. */
  static void refile(ScheduledTask task) {
    READY.rerank(task);
    GovernedThread governed = task.governed;
    if (governed != null && governed.isMisfiled()) {
      if (governed.hasRisen()) {
        governed.rise();
      }
      synchronized (LOCK) {
        PLATFORM.refile(governed);
      }
    }
  }
}
