package dev.sponsor.sync;

import dev.sponsor.model.Resource;
import dev.sponsor.model.Task;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The resource for an object that tasks wait for. Guarded by the model's monitor. */
final class Awaited extends Resource {
  // Once it has been passed over both for this long and this many times, the oldest waiter goes
  // next whatever its priority. The count keeps long critical sections from alternating.
  private static final long SENIORITY_NANOS = 250_000_000;
  private static final int SENIORITY_PASSES = 16;
  private static final Object GONE = new Object();

  final Ledger ledger;
  final Adapter adapter;

  volatile @Nullable Awaited nextOfLedger;

  // Its place in the ring of all resources with the same top priority.
  Awaited next = this;
  Awaited previous = this;
  int ring = -1;

  /** How many of the members, from the first on, are certain rather than guessed. */
  int certain;

  long refreshedAt;

  /**
   * The id of the platform thread that ran a guess at that refresh, or 0, and its CPU time then.
   */
  long chargedRunner;

  long chargedCpuTime;

  /** What {@link Survey} last saw of it; 0 if its waiters have changed since. */
  int surveyedAs;

  /** When its members may next be worked out, if that takes long. */
  long restUntil;

  /** For a monitor: who is believed to hold it, and at which stamp that was last true. */
  volatile @Nullable ThreadTask holder;

  int holderStamp;

  /** For a monitor: whether others keep entering it ahead of a woken waiter. */
  volatile boolean barged;

  private @Nullable List<ThreadTask> woken;
  private volatile boolean dissolved;
  private int passes;
  private long passingOverSince;

  Awaited(Ledger ledger, Adapter adapter) {
    this.ledger = ledger;
    this.adapter = adapter;
  }

  /** The object, or a stand-in once the waits are over. Only its waiters keep it alive. */
  Object key() {
    Object key = dissolved ? null : ledger.get();
    return key != null ? key : GONE;
  }

  /** Called when the last waiter has left. */
  void dissolve() {
    dissolved = true;
    holder = null;
    woken = null;
  }

  /** Notes a task that the others cannot get past until it has run. */
  void addWoken(ThreadTask task) {
    if (woken == null) {
      woken = new ArrayList<>();
    }
    task.inTransit = true;
    woken.add(task);
  }

  /** Adds the woken tasks that have not run yet, and forgets the rest. */
  void collectWoken(Members members) {
    List<ThreadTask> tasks = woken;
    if (tasks == null) {
      return;
    }
    int kept = 0;
    for (int i = 0; i < tasks.size(); i++) {
      ThreadTask task = tasks.get(i);
      if (task.inTransit && !task.hasEnded()) {
        tasks.set(kept++, task);
        members.add(task);
      }
    }
    while (tasks.size() > kept) {
      tasks.removeLast();
    }
  }

  /** The waiter to admit next: the most urgent, unless the oldest has been passed over too long. */
  @Nullable ThreadTask nextToAdmit() {
    boolean overdue =
        passes >= SENIORITY_PASSES && System.nanoTime() - passingOverSince >= SENIORITY_NANOS;
    Task senior = overdue ? seniorWaiter() : null;
    return (ThreadTask) (senior != null ? senior : firstWaiter());
  }

  /** Notes that a waiter, which is still one, was admitted. */
  void admitted(ThreadTask waiter) {
    if (waiter == seniorWaiter()) {
      passes = 0;
    } else if (passes < SENIORITY_PASSES && passes++ == 0) {
      passingOverSince = System.nanoTime();
    }
  }

  /** Tells whether every waiter has that priority. */
  boolean isLevelWith(int priority) {
    return levels() == 1 << priority;
  }
}
