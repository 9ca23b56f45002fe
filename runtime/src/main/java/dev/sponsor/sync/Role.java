package dev.sponsor.sync;

import org.jspecify.annotations.Nullable;

/**
 * What one task does for one object. Only that task writes it, with plain stores, so that an
 * uncontended acquisition stays cheap. A reader may be a moment behind; the next tick catches up.
 */
final class Role {
  final ThreadTask task;
  final Ledger ledger;

  /** How many permits, read holds or connections it has taken and not given back. */
  int held;

  /** Connections that were closed, perhaps by another thread. Guarded by the ledger's monitor. */
  int returned;

  /** Where it last acquired or signalled. */
  int site;

  /** Whether it has ended somebody's wait for the object, or would have. */
  boolean signalled;

  /** The kind of its last signalling call, made or announced, as in {@link Signals}. */
  byte lastKind;

  /** Whether it has entered a method that will signal the object, and has not yet done so. */
  boolean expected;

  /** Whether it has waited for the object, which makes it a consumer. */
  boolean waited;

  /** Whether it has ever given back something that it took. */
  boolean givesBack;

  /** Whether it is in its ledger's list. */
  boolean enrolled;

  /**
   * The object, if it is the inner sync of a semaphore or a read lock, which keeps nothing of the
   * program's alive. It spares their uncontended paths the way through the ledger.
   */
  @Nullable Object sync;

  @Nullable Role nextOfTask;

  // Guarded by the ledger's monitor.
  @Nullable Role nextOfLedger;
  @Nullable Role previousOfLedger;

  Role(ThreadTask task, Ledger ledger) {
    this.task = task;
    this.ledger = ledger;
  }

  int holds() {
    return held - returned;
  }
}
