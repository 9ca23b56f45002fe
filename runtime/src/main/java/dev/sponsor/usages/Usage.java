package dev.sponsor.usages;

import dev.sponsor.records.ObjectRecord;
import dev.sponsor.tasks.ThreadTask;
import org.jspecify.annotations.Nullable;

/**
 * What one task does for one object. Only that task writes it, with plain stores, so that an
 * uncontended acquisition stays cheap. A reader may be a moment behind; the next tick catches up.
 */
public final class Usage {
  public final ThreadTask task;
  public final ObjectRecord record;
  public final ObjectUsages ofObject;

  /** How many permits, read holds or connections it has taken and not given back. */
  int held;

  /**
   * Connections that were closed, perhaps by another thread. Guarded by the monitor of its object's
   * usages.
   */
  int returned;

  /** Where it last acquired or signalled. */
  public int site;

  /** When it last took a connection. */
  public long borrowedAt;

  /** Whether it has ended somebody's wait for the object, or would have. */
  public boolean signalled;

  /** The kind of its last signalling call, made or announced, as in {@link Signals}. */
  public byte lastKind;

  /** Whether it has entered a method that will signal the object, and has not yet done so. */
  public boolean expected;

  /** Whether it has waited for the object, which makes it a consumer. */
  public boolean waited;

  /** Whether it has ever given back something that it took. */
  public boolean givesBack;

  /** Whether it is in its object's list. */
  boolean enrolled;

  /**
   * The object, if it is the inner sync of a semaphore or a read lock. That keeps alive only the
   * threads that still hold it or wait for it. It spares their uncontended paths the way through
   * the record.
   */
  @Nullable Object sync;

  @Nullable Usage nextOfTask;

  /** In the first of a task's list: those that no longer fit it. */
  @Nullable SetAsideUsages setAside;

  // Guarded by the monitor of its object's usages.
  @Nullable Usage nextOfObject;
  @Nullable Usage previousOfObject;

  Usage(ThreadTask task, ObjectRecord record) {
    this.task = task;
    this.record = record;
    this.ofObject = ObjectUsages.of(record);
  }

  public int holds() {
    return held - returned;
  }

  void retire(boolean failed) {
    sync = null;
    ofObject.retire(this, failed);
  }
}
