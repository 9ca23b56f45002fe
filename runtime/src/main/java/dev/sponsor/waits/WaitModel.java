package dev.sponsor.waits;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.heap.TrimmedSet;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Sponsorships;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitKind;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.timing.DutyCycle;
import java.util.List;

/**
 * The one model of this JVM, and the one way to change it:
 *
 * <pre>{@code
 * WaitModel.beginUpdate();
 * try {
 *   synchronized (MODEL_LOCK) {
 *     WaitModel.refresh(resource);
 *   }
 * } finally {
 *   WaitModel.endUpdate();
 * }
 * }</pre>
 *
 * <p>That is not one method that takes a callback, because hooks can link no lambda, and must end a
 * wait even when the heap is full. Nor is it a lock of our own: only a monitor is sure to be
 * released when the stack overflows.
 */
public final class WaitModel implements ModelLock {

  // A refresh slower than this is followed by a rest, so that a big class cannot be quadratic.
  private static final long CHEAP_NANOS = 50_000;
  private static final int SMALL_CLASS = 32;
  private static final int REST_FACTOR = 10;
  private static final long LONGEST_REST_NANOS = 10_000_000_000L;

  // Set once, before any hook is in place.
  static WaitListener listener = new WaitListener() {};
  static GuessPolicy guesses = new GuessPolicy() {};

  @GuardedBy("MODEL_LOCK")
  private static final Sponsorships MODEL = new Sponsorships(RuntimeConfig.isLending());

  @GuardedBy("MODEL_LOCK")
  private static final SponsorClassBuilder MEMBERS = new SponsorClassBuilder();

  /** Tasks that have begun to borrow, and whose own waits the model does not have yet. */
  @GuardedBy("MODEL_LOCK")
  private static final TrimmedSet<ThreadTask> UNLINKED_MEMBERS = new TrimmedSet<>(MODEL_LOCK);

  private static volatile boolean hasUnlinkedMembers;

  // A harmless race: all that matters is that it moves.
  private static int changes;

  private WaitModel() {}

  /** Names who is told what happens to waits, and who limits the guesses. */
  public static void configure(WaitListener told, GuessPolicy policy) {
    listener = told;
    guesses = policy;
  }

  /** Comes before the lock is taken for a change. */
  public static void beginUpdate() {
    Pinning.enter();
  }

  /**
   * Comes after the lock is released. It links the waits of the tasks that have begun to borrow,
   * and so on down each chain, and then has the scheduler act on the new priorities.
   */
  public static void endUpdate() {
    try {
      // An update inside another, as when a thread gets its task, leaves this to the outer one.
      if ((hasUnlinkedMembers || listener.followsChains()) && !Thread.holdsLock(MODEL_LOCK)) {
        linkChains();
      }
      Scheduler.applyRanks();
    } finally {
      Pinning.exit();
    }
  }

  /** A number that moves whenever a wait begins or ends, or a task that matters to one does. */
  public static int changes() {
    return changes;
  }

  /** Moves that number. */
  public static void noteChange() {
    changes++;
  }

  private static void linkChains() {
    synchronized (MODEL_LOCK) {
      while (UNLINKED_MEMBERS.size() > 0) {
        ThreadTask task = UNLINKED_MEMBERS.iterator().next();
        UNLINKED_MEMBERS.remove(task);
        reconcile(task);
      }
      hasUnlinkedMembers = false;
      listener.settled();
    }
  }

  @GuardedBy("MODEL_LOCK")
  static void setBase(ThreadTask task, int base) {
    MODEL.setBase(task, base);
  }

  /** Refreshes a resource that no event has pointed to. */
  @GuardedBy("MODEL_LOCK")
  static void revisit(ContendedResource resource) {
    resource.kind.revisit(resource);
    refreshIfCheap(resource);
  }

  /** Makes the model agree with what the task says that it waits for. */
  @GuardedBy("MODEL_LOCK")
  public static void reconcile(ThreadTask task) {
    while (true) {
      Object target = task.hasEnded() ? null : task.target();
      Object key = target instanceof WaitTarget named ? named.key : target;
      WaitKind kind = target instanceof WaitTarget named ? named.kind : null;
      ContendedResource linked = (ContendedResource) task.awaited();
      if (linked != null) {
        if (linked.key() == key && (kind == null || linked.kind == kind)) {
          return;
        }
        unlink(task, linked);
      } else if (target == null || key == null) {
        return;
      } else {
        ContendedResource resource = ResourceRings.open(key, ResourceKinds.of(target));
        boolean opened = resource.levels() == 0;
        int top = resource.top();
        MODEL.beginWait(
            task, resource, target instanceof WaitTarget named ? named.since : task.parkedAt);
        ResourceRings.file(resource);
        if (opened || resource.top() > top) {
          refresh(resource);
        }
        listener.linked(task, resource);
      }
    }
  }

  /** Refreshes a resource, unless that takes long and was done lately. */
  @GuardedBy("MODEL_LOCK")
  public static void refreshIfCheap(ContendedResource resource) {
    if (resource.refreshes == null || resource.refreshes.rest(System.nanoTime()) == 0) {
      refresh(resource);
    }
  }

  /** Asks the kind of a resource for its members again. */
  @GuardedBy("MODEL_LOCK")
  public static void refresh(ContendedResource resource) {
    if (resource.levels() == 0) {
      return;
    }
    long begun = System.nanoTime();
    try {
      boolean mayGuess = guesses.charge(resource, begun);
      resource.kind.collect(resource, MEMBERS);
      int certain = MEMBERS.certainCount();
      MODEL.setMembers(resource, MEMBERS.finish(mayGuess));
      resource.certain = certain;
      resource.refreshedAt = begun;
      listener.refreshed(resource);
      long took = System.nanoTime() - begun;
      // A small class is slow only when the thread was descheduled or the code is not yet compiled.
      resource.refreshes = null;
      if (took > CHEAP_NANOS && MEMBERS.effort() > SMALL_CLASS) {
        resource.refreshes = new DutyCycle(REST_FACTOR, 0, LONGEST_REST_NANOS, begun);
        resource.refreshes.charge(Math.min(took, MEMBERS.effort() * 1000L), begun);
      }
    } finally {
      MEMBERS.clear();
    }
  }

  /** Called by the model for each task whose effective priority has changed. */
  @GuardedBy("MODEL_LOCK")
  public static void effectiveChanged(ThreadTask task, int previous) {
    StayedRunners.update(task);

    ContendedResource linked = (ContendedResource) task.awaited();
    if (linked != null) {
      ResourceRings.file(linked);
    } else if (task.effective() > previous && task.target() != null) {
      UNLINKED_MEMBERS.add(task);
      hasUnlinkedMembers = true;
    }
  }

  @GuardedBy("MODEL_LOCK")
  private static void unlink(ThreadTask task, ContendedResource resource) {
    listener.unlinked(task);
    MODEL.endWait(task);
    if (resource.levels() == 0) {
      MODEL.setMembers(resource, List.of());
      ResourceRings.close(resource);

    } else {
      ResourceRings.file(resource);
    }
  }
}
