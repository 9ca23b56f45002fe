package dev.sponsor;

import java.util.concurrent.locks.ReentrantLock;

/**
 * Lets one task at a time into a section. Waiters sponsor the task inside, so it is never stayed,
 * or preempted by less urgent work, while they need it. They are admitted by effective priority.
 *
 * {@snippet :
 * try (var unused = ledgerSerializer.enter()) {
 *   ledger.post(entry);
 * }
 * }
 *
 * <p>A serializer is reentrant, and has the memory effects of a lock.
 */
public final class Serializer {
  // The class of tasks inside is exactly the lock's holder, whom the agent knows for certain.
  private final ReentrantLock lock = new ReentrantLock();

  /** Creates a serializer with no task inside. */
  public Serializer() {}

  /** Waits until no other task is inside, and enters until the scope closes. */
  public Scope enter() throws InterruptedException {
    var scope = new Scope(lock::unlock);
    Agent.poll();
    lock.lockInterruptibly();
    return scope;
  }
}
