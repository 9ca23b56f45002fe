package dev.sponsor.kinds.locks;

import static java.util.Objects.requireNonNull;

import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.ThreadTask;
import org.jspecify.annotations.Nullable;

/**
 * Where a task last asked for an exclusive lock, or under {@code lock-order} for a monitor. The
 * lock itself says whether the task holds it, so unlocking needs no hook. A task's notes form a
 * list, which only that task changes. They keep only a lock's inner sync alive, and only for a
 * while.
 */
public final class HeldLock {
  // Notes of locks that the task no longer holds are reused once it has this many.
  private static final int SPARE = 4;

  // A task that holds more locks than this has notes only for the first.
  private static final int MOST = 32;

  /** Null for a monitor, and once the task has ended. */
  private @Nullable Object sync;

  /** Refers to the lock where the sync is null, or where its order is checked. */
  private @Nullable ObjectRecord record;

  /** Whether the task is known to have let go, so that the lock need not be asked again. */
  private boolean released;

  int site;

  /** How many jobs the task had finished by then. */
  int jobsDone;

  /** Whether that job has since failed with the lock held. */
  boolean jobFailed;

  final @Nullable HeldLock next;

  private HeldLock(@Nullable HeldLock next) {
    this.next = next;
  }

  /** Notes that the current task is about to lock. */
  public static void take(ThreadTask task, Object sync, int site) {
    HeldLock note = first(task);
    if (note == null || note.sync != sync) {
      note = noteFor(task, sync, false);
    }
    // If the task holds the lock, its first line counts.
    if (note != null && !Synchronizers.isMine(sync)) {
      note.taking(task, site);
    }
  }

  /** Tells whether the task holds one of the locks in its notes. Any thread may ask. */
  public static boolean anyIsHeld(ThreadTask task) {
    Thread own = task.thread();
    for (HeldLock note = first(task); note != null && own != null; note = note.next) {
      if (note.isOwnedBy(own)) {
        return true;
      }
    }
    return false;
  }

  /** Marks the locks that the current task's job leaves held as it fails. */
  public static void jobFailed(ThreadTask task) {
    for (HeldLock note = first(task); note != null; note = note.next) {
      if (note.jobsDone == task.jobsDone) {
        note.jobFailed = note.isOwnedBy(Thread.currentThread());
      }
    }
  }

  /** Keeps only the notes of the locks that an ending thread abandons, and none of those alive. */
  public static void taskEnded(ThreadTask task, Thread thread) {
    HeldLock abandoned = null;
    for (HeldLock note = first(task); note != null; note = note.next) {
      if (note.sync != null && note.isOwnedBy(thread)) {
        abandoned = new HeldLock(abandoned);
        abandoned.record = ObjectTable.unlisted(note.sync);
        abandoned.site = note.site;
        abandoned.jobsDone = note.jobsDone;
        abandoned.jobFailed = note.jobFailed;
      }
    }
    task.heldLocks = abandoned;
  }

  static @Nullable HeldLock first(ThreadTask task) {
    return (HeldLock) task.heldLocks;
  }

  /** The task's note for that lock, if it has one. Any thread may ask. */
  static @Nullable HeldLock find(ThreadTask task, Object lock) {
    HeldLock note = (HeldLock) task.heldLocks();
    while (note != null && !note.isOf(lock)) {
      note = note.next;
    }
    return note;
  }

  /** The current task's note for a sync or a monitor, which is made or reused if there is room. */
  static @Nullable HeldLock noteFor(ThreadTask task, Object lock, boolean monitor) {
    HeldLock known = find(task, lock);
    if (known != null) {
      return known;
    }
    int count = 0;
    HeldLock free = null;
    for (HeldLock note = first(task); note != null; note = note.next) {
      count++;
      free = free == null && !note.isHeld() ? note : free;
    }
    if (count >= MOST && free == null) {
      return null;
    }
    HeldLock note = free;
    if (note == null || count < SPARE) {
      note = new HeldLock(first(task));
      task.heldLocks = note;
    }
    note.record = monitor ? ObjectTable.of(lock) : null;
    note.sync = monitor ? null : lock;
    note.released = true;
    return note;
  }

  void taking(ThreadTask task, int line) {
    site = line;
    jobsDone = task.jobsDone;
    released = false;
  }

  /** Tells whether the current task, whose note it is, holds the lock. */
  boolean isHeld() {
    if (sync != null) {
      return Synchronizers.isMine(sync);
    }
    Object monitor = released || record == null ? null : record.get();
    released = monitor == null || !Thread.holdsLock(monitor);
    return !released;
  }

  /** The record of the lock, for the task whose note it is. */
  ObjectRecord record() {
    if (record == null) {
      record = ObjectTable.of(requireNonNull(sync));
    }
    return record;
  }

  private boolean isOf(Object lock) {
    ObjectRecord weak = record;
    return sync == lock || (weak != null && weak.refersTo(lock));
  }

  private boolean isOwnedBy(Thread thread) {
    Object lock = sync;
    return lock != null && Synchronizers.owner(lock) == thread;
  }
}
