package dev.sponsor.usages;

import dev.sponsor.heap.PrunedSet;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.ThreadTask;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/** What one task does for other objects. Only that task writes it, until its thread has gone. */
public final class TaskUsages {
  // A task remembers this many objects that it holds nothing of. More would slow every miss.
  private static final int REMEMBERED = 8;

  // A task that makes or completes this many objects in so short a time is not waited for long, and
  // a record would cost it more than the object does.
  private static final int BURST = 64;
  private static final long BURST_NANOS = 2_000_000;

  /** The kinds of signalling call in the methods that it has entered, as in {@link Signals}. */
  public int signalKinds;

  /** The most recently used, more or less. */
  private @Nullable Usage first;

  /** Those with something held that no longer fit the list. */
  private @Nullable SetAside setAside;

  private int creations;
  private long creationsAt;
  private boolean inBurst;

  /** Finds a usage by its record. Guarded by the monitor of the {@link TaskUsages}. */
  private static final class SetAside extends PrunedSet<Usage> {
    SetAside(TaskUsages guard) {
      super(guard);
    }

    @Override
    protected Object keyOf(Usage usage) {
      return usage.record;
    }

    @Override
    protected boolean isStale(Usage usage) {
      return usage.record.refersTo(null);
    }
  }

  private TaskUsages() {}

  /** Those of the current task, which are made if need be. */
  public static TaskUsages of(ThreadTask task) {
    if (task.usages instanceof TaskUsages present) {
      return present;
    }
    TaskUsages fresh = new TaskUsages();
    task.usages = fresh;
    return fresh;
  }

  /** The current task's usage of the object, which is made if need be. */
  public static Usage of(ThreadTask task, Object key) {
    TaskUsages all = of(task);
    Usage first = all.first;
    if (first != null && first.record.refersTo(key)) {
      return first;
    }
    // The user of a queue has two: one for its items and one for its room.
    Usage second = first == null ? null : first.nextOfTask;
    return second != null && second.record.refersTo(key) ? second : all.search(task, key);
  }

  /** Ends every usage of a task whose thread has ended. */
  public static void taskEnded(ThreadTask task) {
    if (task.usages instanceof TaskUsages all) {
      for (Usage usage = all.first; usage != null; usage = usage.nextOfTask) {
        usage.ofObject.retire(usage, task.crashed);
      }
      task.usages = null;
      all.retireSetAside(task.crashed);
    }
  }

  /** Ends what a worker's usages say about the job that it has finished. */
  public static void jobEnded(ThreadTask task, boolean failed) {
    task.borrowing = false;
    if (!(task.usages instanceof TaskUsages all)) {
      return;
    }
    all.signalKinds = 0;
    Usage before = null;
    for (Usage usage = all.first; usage != null; usage = usage.nextOfTask) {
      if (usage.expected && !failed) {
        usage.expected = false;
        usage.ofObject.promiseLapsed = true;
      }
      if (usage.holds() > 0 || (failed && (usage.signalled || usage.expected))) {
        usage.ofObject.retire(usage, failed);
        if (before == null) {
          all.first = usage.nextOfTask;
        } else {
          before.nextOfTask = usage.nextOfTask;
        }
      } else {
        before = usage;
      }
    }
    all.retireSetAside(failed);
  }

  /** Counts an object that the task has made or completed. Tells whether it is one of very many. */
  boolean countCreation() {
    if (++creations % BURST == 0) {
      long now = System.nanoTime();
      inBurst = now - creationsAt < BURST_NANOS;
      creationsAt = now;
    }
    return inBurst;
  }

  @DontInline
  private Usage search(ThreadTask task, Object key) {
    int length = 0;
    Usage before = null;
    for (Usage usage = first; usage != null; usage = usage.nextOfTask) {
      // The first few stay where they are: moving them would cost more than passing them.
      if (usage.record.refersTo(key)) {
        if (before != null && length >= REMEMBERED / 2) {
          before.nextOfTask = usage.nextOfTask;
          putFirst(usage);
        }
        return usage;
      }
      if (++length == REMEMBERED && before != null) {
        setAside(usage);
        before.nextOfTask = null;
        break;
      }
      before = usage;
    }
    ObjectRecord record = ObjectTable.of(key);
    Usage usage = setAside == null ? null : takeBack(setAside, record);
    if (usage == null) {
      usage = new Usage(task, record);
      usage.ofObject.enrol(usage);
    }
    putFirst(usage);
    return usage;
  }

  private void putFirst(Usage usage) {
    usage.nextOfTask = first;
    first = usage;
  }

  private void setAside(Usage usage) {
    if (usage.holds() <= 0 || usage.ofObject.passedOn || usage.record.refersTo(null)) {
      usage.held = usage.returned;
      usage.ofObject.retire(usage, false);
      return;
    }
    Pinning.enter();
    try {
      synchronized (this) {
        setAside = setAside != null ? setAside : new SetAside(this);
        setAside.add(usage);
      }
    } finally {
      Pinning.exit();
    }
  }

  private @Nullable Usage takeBack(SetAside from, ObjectRecord record) {
    Pinning.enter();
    try {
      synchronized (this) {
        return from.remove(record);
      }
    } finally {
      Pinning.exit();
    }
  }

  private void retireSetAside(boolean failed) {
    SetAside all = setAside;
    if (all == null) {
      return;
    }
    Pinning.enter();
    try {
      synchronized (this) {
        setAside = null;
        for (Usage usage : all.copy()) {
          all.remove(usage.record);
          usage.ofObject.retire(usage, failed);
        }
      }
    } finally {
      Pinning.exit();
    }
  }
}
