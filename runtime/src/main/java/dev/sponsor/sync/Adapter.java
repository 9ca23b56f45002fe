package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Synchronizers;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.StampedLock;

/** Knows, for one kind of synchronizer, who can end a wait. */
interface Adapter {
  /**
   * Adds the tasks that the resource's waiters should sponsor. It runs under the model's monitor,
   * so it calls none of the program's code.
   */
  void collect(Awaited resource, Members members);

  /** The adapter for an object that a thread parks on. */
  static Adapter forBlocker(Object blocker) {
    if (Synchronizers.isSemaphore(blocker)) {
      return HolderAdapter.SEMAPHORE;
    } else if (isLock(blocker)) {
      return LockAdapter.INSTANCE;
    } else if (Futures.isFuture(blocker)) {
      return FutureAdapter.INSTANCE;
    }
    return SignalAdapter.PARK;
  }

  /**
   * Tells whether a thread that parks on this waits for a holder, whatever it is in the midst of.
   */
  static boolean isLock(Object blocker) {
    return Synchronizers.isLock(blocker)
        || Synchronizers.isReadWrite(blocker)
        || blocker instanceof StampedLock
        || (blocker instanceof AbstractOwnableSynchronizer
            && !Synchronizers.isSemaphore(blocker)
            && !Synchronizers.isLatch(blocker));
  }
}
