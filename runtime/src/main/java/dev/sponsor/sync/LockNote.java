package dev.sponsor.sync;

import dev.sponsor.jdk.Synchronizers;
import org.jspecify.annotations.Nullable;

/**
 * Where a task last asked for an exclusive lock. The lock itself says whether the task holds it, so
 * unlocking needs no hook. A note keeps only the lock's inner sync alive, and only for a while.
 */
final class LockNote {
  // Notes of locks that the task no longer holds are reused once it has this many.
  private static final int SPARE = 4;

  // A task that holds more locks than this has notes only for the latest.
  private static final int MOST = 32;

  /** The sync, or once the task has ended a ledger that refers to it. */
  Object sync;

  int site;

  /** How many jobs the task had finished by then. */
  int jobsDone;

  /** Whether that job has since failed with the lock held. */
  boolean jobFailed;

  final @Nullable LockNote next;

  private LockNote(Object sync, @Nullable LockNote next) {
    this.sync = sync;
    this.next = next;
  }

  /** Notes that the current task is about to lock. */
  static void take(ThreadTask task, Object sync, int site) {
    LockNote note = task.locks;
    if (note == null || note.sync != sync) {
      note = noteFor(task, sync);
    } else if (Synchronizers.isMine(sync)) {
      return;
    }
    if (note != null) {
      Extras extras = task.extrasIfAny();
      note.site = site;
      note.jobsDone = extras == null ? 0 : extras.jobsDone;
    }
  }

  /** Marks the locks that the current task's job leaves held as it fails. */
  static void jobFailed(ThreadTask task, int jobsDone) {
    for (LockNote note = task.locks; note != null; note = note.next) {
      if (note.jobsDone == jobsDone) {
        note.jobFailed = Synchronizers.isMine(note.sync);
      }
    }
  }

  /** Keeps only the notes of the locks that an ending thread abandons, and none of those alive. */
  static void taskEnded(ThreadTask task, Thread thread) {
    LockNote abandoned = null;
    for (LockNote note = task.locks; note != null; note = note.next) {
      if (Synchronizers.owner(note.sync) == thread) {
        abandoned = new LockNote(Ledgers.unlisted(note.sync), abandoned);
        abandoned.site = note.site;
        abandoned.jobsDone = note.jobsDone;
        abandoned.jobFailed = note.jobFailed;
      }
    }
    task.locks = abandoned;
  }

  /** The task's note for that lock, if it has one. */
  static @Nullable LockNote find(ThreadTask task, Object sync) {
    LockNote note = task.locks();
    while (note != null
        && note.sync != sync
        && !(note.sync instanceof Ledger weak && weak.refersTo(sync))) {
      note = note.next;
    }
    return note;
  }

  /** The note to write to. Null if the task holds the lock, for then its first line counts. */
  private static @Nullable LockNote noteFor(ThreadTask task, Object sync) {
    LockNote known = find(task, sync);
    if (known != null) {
      return Synchronizers.isMine(sync) ? null : known;
    }
    int count = 0;
    LockNote free = null;
    for (LockNote note = task.locks; note != null; note = note.next) {
      count++;
      free = free == null && !Synchronizers.isMine(note.sync) ? note : free;
    }
    LockNote reused = count >= MOST && free == null ? task.locks : free;
    if (reused != null && count >= SPARE) {
      reused.sync = sync;
      return reused;
    }
    LockNote note = new LockNote(sync, task.locks);
    task.locks = note;
    return note;
  }
}
