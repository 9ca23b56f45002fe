package dev.sponsor.sync;

import dev.sponsor.jdk.Synchronizers;
import java.util.concurrent.Phaser;

/** Waits for an event that nobody owns: conditions, queues, latches, barriers and notifications. */
final class SignalAdapter implements Adapter {
  /** Whatever a thread parks on that no other adapter knows. */
  static final SignalAdapter PARK = new SignalAdapter();

  /** {@code Object.wait}. */
  static final SignalAdapter NOTIFICATION = new SignalAdapter();

  /** {@code CyclicBarrier.await}, whose key is the barrier's condition. */
  static final SignalAdapter BARRIER = new SignalAdapter();

  private SignalAdapter() {}

  @Override
  public void collect(Awaited resource, Members members) {
    Object key = resource.key();
    resource.collectWoken(members);
    boolean latch = Synchronizers.isLatch(key);
    if (latch && Synchronizers.count(key) == 0) {
      // An open latch wakes its waiters one by one, each through the one before.
      LockAdapter.collectFirstIfWoken(resource, members);
    } else if (this == NOTIFICATION) {
      Guesses.collect(resource, resource.ledger, Signals.NOTIFY, false, members);
    } else if (latch || this == BARRIER || key instanceof Phaser) {
      Guesses.collect(resource, resource.ledger, Signals.ARRIVE, true, members);
    } else if (!isForIdleWorkers(resource)) {
      Guesses.collect(resource, resource.ledger, Signals.ANY & ~Signals.NOTIFY, false, members);
    }
  }

  /** Such a wait stays in the model, because a worker that idles with a lock held is a hazard. */
  private static boolean isForIdleWorkers(Awaited resource) {
    Extras extras = resource.firstWaiter() instanceof ThreadTask task ? task.extrasIfAny() : null;
    return extras != null && extras.fetchingJob > 0;
  }
}
