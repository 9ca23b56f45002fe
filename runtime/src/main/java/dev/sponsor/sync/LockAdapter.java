package dev.sponsor.sync;

import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.WaitQueue;
import java.util.concurrent.locks.StampedLock;

/** Exclusive, read-write and stamped locks, and a program's own subclasses of the JDK's queues. */
final class LockAdapter implements Adapter {
  static final LockAdapter INSTANCE = new LockAdapter();

  private LockAdapter() {}

  @Override
  public void collect(Awaited resource, Members members) {
    Object sync = resource.key();
    Thread owner = Synchronizers.owner(sync);
    if (owner != null) {
      members.add(owner);
      return;
    }
    resource.collectWoken(members);
    boolean shared = Synchronizers.isReadWrite(sync) || sync instanceof StampedLock;
    if (shared) {
      HolderAdapter.collectHolders(resource.ledger, members);
    } else if (!Synchronizers.isLock(sync)) {
      Guesses.collect(resource, resource.ledger, Signals.ANY, true, members);
    }
    collectFirstIfWoken(resource, members);
  }

  /**
   * Adds the waiter that the JDK has woken, or is waking. Nobody behind it gets anywhere until it
   * has run, even if the lock is free.
   */
  static void collectFirstIfWoken(Awaited resource, Members members) {
    WaitQueue queue = WaitQueue.of(resource.key());
    Thread first = queue == null ? null : queue.first(resource.key());
    if (first != null && (Admission.isWaking(resource) || Tasks.of(first).isAwake())) {
      members.add(first);
    }
  }
}
