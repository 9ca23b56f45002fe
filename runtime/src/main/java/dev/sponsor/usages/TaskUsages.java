package dev.sponsor.usages;

import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.ThreadTask;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the list of what one task does for other objects, with the most recently used near its
 * front. Only that task writes it, until its thread has gone.
 */
public final class TaskUsages {
  // A task remembers this many objects that it holds nothing of. More would slow every miss.
  private static final int REMEMBERED = 8;

  private TaskUsages() {}

  /** The current task's usage of the object, which is made if need be. */
  public static Usage of(ThreadTask task, Object key) {
    Usage first = first(task);
    if (first != null && first.record.refersTo(key)) {
      return first;
    }
    // The user of a queue has two: one for its items and one for its room.
    Usage second = first == null ? null : first.nextOfTask;
    return second != null && second.record.refersTo(key) ? second : search(task, key);
  }

  /** The same, and quicker for a semaphore or a read lock. */
  static Usage ofHeld(ThreadTask task, Object key) {
    Usage first = first(task);
    if (first != null && first.sync == key) {
      return first;
    }
    Usage usage = of(task, key);
    if (usage.sync == null && (Synchronizers.isSemaphore(key) || Synchronizers.isReadWrite(key))) {
      usage.sync = key;
    }
    return usage;
  }

  /** Called before the current task falls dormant: a sync leads back to its waiters' threads. */
  public static void forgetSyncs(ThreadTask task) {
    for (Usage usage = first(task); usage != null; usage = usage.nextOfTask) {
      usage.sync = null;
    }
  }

  /** Ends every usage of a task whose thread has ended. */
  public static void taskEnded(ThreadTask task) {
    retireSetAside(task, task.crashed);
    for (Usage usage = first(task); usage != null; usage = usage.nextOfTask) {
      usage.retire(task.crashed);
    }
    task.usages = null;
  }

  /** Ends what a worker's usages say about the job that it has finished. */
  public static void jobEnded(ThreadTask task, boolean failed) {
    task.borrowing = false;
    SignalHabits habits = task.find(SignalHabits.class);
    if (habits != null) {
      habits.kinds = 0;
    }
    retireSetAside(task, failed);
    Usage before = null;
    for (Usage usage = first(task); usage != null; usage = usage.nextOfTask) {
      if (usage.expected && !failed) {
        usage.expected = false;
        usage.ofObject.promiseLapsed = true;
      }
      if (usage.holds() > 0 || (failed && (usage.signalled || usage.expected))) {
        usage.retire(failed);
        if (before == null) {
          task.usages = usage.nextOfTask;
        } else {
          before.nextOfTask = usage.nextOfTask;
        }
      } else {
        before = usage;
      }
    }
  }

  private static @Nullable Usage first(ThreadTask task) {
    return (Usage) task.usages;
  }

  @DontInline
  private static Usage search(ThreadTask task, Object key) {
    int length = 0;
    Usage before = null;
    Usage first = first(task);
    for (Usage usage = first; first != null && usage != null; usage = usage.nextOfTask) {
      // The first few stay where they are: moving them would cost more than passing them.
      if (usage.record.refersTo(key)) {
        if (before != null && length >= REMEMBERED / 2) {
          before.nextOfTask = usage.nextOfTask;
          putFirst(task, usage);
        }
        return usage;
      }
      if (++length == REMEMBERED && before != null) {
        setAside(first, usage);
        before.nextOfTask = null;
        break;
      }
      before = usage;
    }
    ObjectRecord record = ObjectTable.of(key);
    Usage usage = first == null || first.setAside == null ? null : first.setAside.take(record);
    if (usage == null) {
      usage = new Usage(task, record);
      usage.ofObject.enrol(usage);
    }
    putFirst(task, usage);
    return usage;
  }

  private static void putFirst(ThreadTask task, Usage usage) {
    Usage first = first(task);
    if (first != null) {
      usage.setAside = first.setAside;
      first.setAside = null;
    }
    usage.nextOfTask = first;
    task.usages = usage;
  }

  private static void setAside(Usage first, Usage usage) {
    usage.sync = null;
    if (usage.holds() > 0 && !usage.ofObject.passedOn && !usage.record.refersTo(null)) {
      first.setAside = first.setAside != null ? first.setAside : new SetAsideUsages();
      if (first.setAside.put(usage)) {
        return;
      }
    }
    usage.held = usage.returned;
    usage.retire(false);
  }

  private static void retireSetAside(ThreadTask task, boolean failed) {
    Usage first = first(task);
    if (first != null && first.setAside != null) {
      first.setAside.retireAll(failed);
      first.setAside = null;
    }
  }
}
