package dev.sponsor.sync;

import dev.sponsor.model.Task;

/** Resources whose holders are counted in roles, because they have no owner of their own. */
final class HolderAdapter implements Adapter {
  /** A semaphore: a lock or pool if takers give back, and a signal if others do. */
  static final HolderAdapter SEMAPHORE = new HolderAdapter();

  /** What a rule names by its methods of acquiring and releasing. */
  static final HolderAdapter NAMED = new HolderAdapter();

  /** The connections of a data source. */
  static final HolderAdapter CONNECTIONS = new HolderAdapter();

  /** Only marks the inside of a method that gives something back. No wait is for it. */
  static final HolderAdapter RELEASING = new HolderAdapter();

  private static final int HOLDERS_CONSIDERED = 32;
  private static final long PATIENCE_NANOS = 50_000_000;

  private HolderAdapter() {}

  @Override
  public void collect(Awaited resource, Members members) {
    Ledger ledger = resource.ledger;
    resource.collectWoken(members);
    TaskClass directed = ledger.directed();
    if (directed != null) {
      directed.collect(resource, members);
    } else if (this == CONNECTIONS) {
      // With none lent, the pool is making one, and whoever else refers to it only wants one too.
      collectHolders(ledger, members);
    } else if (!collectHolders(ledger, members) || ledger.passedOn) {
      Guesses.collect(resource, ledger, Signals.SEMAPHORE, false, members);
    } else if (this == SEMAPHORE && mayBeRelieved(resource)) {
      Guesses.collectRelievers(resource, ledger, members);
    }
    LockAdapter.collectFirstIfWoken(resource, members);
  }

  /** Adds the tasks that hold some of the object. Returns false if there are none. */
  static boolean collectHolders(Ledger ledger, Members members) {
    boolean found = false;
    synchronized (ledger) {
      for (Role role = ledger.roles; role != null && !members.isFull(); role = role.nextOfLedger) {
        members.examined(1);
        if (role.holds() <= 0) {
          continue;
        }
        found = true;
        if (!ledger.passedOn) {
          members.add(role.task);
        } else if (role.signalled || role.expected || role.givesBack) {
          // Where permits are passed on, a task that only ever takes them is a consumer.
          guessUnlessTried(ledger, role.task, members);
        }
      }
    }
    return found;
  }

  private static void guessUnlessTried(Ledger ledger, ThreadTask task, Members members) {
    if (!Budget.passesOver(ledger, task)) {
      members.guess(task);
    }
  }

  /**
   * Tells whether another task may give back what a holder took, as the last reader does for the
   * first in a lightswitch. Until that has happened once, only a holder's lack of progress shows
   * it.
   */
  private static boolean mayBeRelieved(Awaited resource) {
    Task waiter = resource.firstWaiter();
    boolean overdue = waiter != null && System.nanoTime() - waiter.waitingSince() > PATIENCE_NANOS;
    boolean unproven = false;
    for (Role role : Roles.in(resource.ledger, HOLDERS_CONSIDERED)) {
      if (role.holds() > 0 && !overdue && Guesses.canBeHelped(role.task)) {
        return false;
      }
      unproven |= role.holds() > 0 && !role.givesBack;
    }
    return unproven;
  }
}
