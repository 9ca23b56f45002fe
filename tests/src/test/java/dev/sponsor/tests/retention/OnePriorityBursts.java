package dev.sponsor.tests.retention;

/** Bursts in a program that never sets a priority, where less of the agent runs to clear up. */
final class OnePriorityBursts {
  private OnePriorityBursts() {}

  static void futuresAtOnePriority(Bursts bursts) throws Exception {
    PoolBursts.futuresQueuedAtOnce(bursts);
  }

  static void chainAtOnePriority(Bursts bursts) throws Exception {
    FutureBursts.chainLeftPending(bursts);
  }

  static void semaphoresAtOnePriority(Bursts bursts) throws Exception {
    SynchronizerBursts.semaphoresNeverReleased(bursts);
  }
}
