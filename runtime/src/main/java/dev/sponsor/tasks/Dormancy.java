package dev.sponsor.tasks;

import dev.sponsor.heap.ReclaimedReference;
import dev.sponsor.jdk.Pinning;
import org.jspecify.annotations.Nullable;

/**
 * Lets a parked virtual thread be collected, where the JDK does not keep it alive.
 *
 * <p>The agent refers to tasks from many places, and a task refers to its thread and to objects
 * that lead back to it. So before such a thread parks with no time-out, it moves those references
 * into an object that only the thread keeps alive. The task has this weak reference to that
 * instead, and reads through it. The wait stays in the model, and ends with the task if the thread
 * is collected.
 */
public final class Dormancy extends ReclaimedReference<Dormancy.Saved> {
  private static final ThreadLocal<Saved> SAVED = new ThreadLocal<>();

  /** What the fields of the same names in the task would hold. Only its own thread writes them. */
  static final class Saved {
    final Thread thread = Thread.currentThread();
    final @Nullable TaskAttachment attachments;
    final @Nullable Object body;
    volatile @Nullable Object parkedOn;
    @Nullable Object node;
    @Nullable Object heldLocks;
    volatile @Nullable WaitTarget intent;
    private final Dormancy dormancy;

    private Saved(ThreadTask task) {
      // Other threads may attach more meanwhile, which takes a list to add to.
      task.attach(new TaskAttachment() {});
      attachments = task.firstAttachment();
      body = task.body;
      dormancy = new Dormancy(this, task);
    }
  }

  private final ThreadTask task;

  /** Set once the thread is woken, since a run queue has only the task. */
  @SuppressWarnings({"unused", "UnusedVariable"})
  private volatile @Nullable Saved kept;

  private Dormancy(Saved saved, ThreadTask task) {
    super(saved);
    this.task = task;
  }

  /** Called by a task that is about to park. Returns what stands for its target, if it has one. */
  public static @Nullable Object begin(ThreadTask task, @Nullable Object target) {
    Saved saved = SAVED.get();
    if (saved == null) {
      saved = new Saved(task);
      SAVED.set(saved);
    }
    Dormancy dormancy = saved.dormancy;
    saved.node = task.node();
    saved.heldLocks = task.heldLocks();
    saved.intent = task.intent();
    saved.parkedOn = target;

    dormancy.kept = null;

    task.fallDormant(dormancy);
    return target == null ? null : dormancy;
  }

  /** Called by whoever makes the thread runnable, and so has it. */
  void keep() {
    kept = get();
  }

  /** Called by a signaller, for a waiter that now waits for the condition's lock. */
  public void moveTo(Object sync) {
    Saved saved = get();
    if (saved != null) {
      saved.parkedOn = sync;
    }
  }

  /** Called by a task that has returned from parking, and does not have its thread back yet. */
  public static void end(ThreadTask task) {
    Saved saved = SAVED.get();
    if (saved == null) {
      return;
    } else if (saved.dormancy.refersTo(saved)) {
      task.restore(saved);
    } else {
      revive(task, saved);
    }
    saved.parkedOn = null;
    saved.node = null;
    saved.intent = null;
  }

  /** A finalizer has woken the thread, after the weak reference was cleared. */
  private static void revive(ThreadTask task, Saved saved) {
    Pinning.enter();
    try {
      synchronized (saved.dormancy) {
        task.restore(saved);
      }
    } finally {
      Pinning.exit();
    }
    SAVED.remove();
  }

  @Override
  protected synchronized void reclaim() {
    if (task.dormancy() == this) {
      task.bury();
      Tasks.listener().collected(task);
    }
  }
}
