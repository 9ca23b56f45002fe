package dev.sponsor.waits;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.backport.Lists;
import dev.sponsor.jdk.WaitQueue;
import dev.sponsor.model.Resource;
import dev.sponsor.model.Task;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.timing.DutyCycle;
import dev.sponsor.timing.Seniority;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The resource for an object that tasks wait for. Guarded by the model's lock. */
public class ContendedResource extends Resource implements ModelLock {
  // Once it has been passed over both for this long and this many times, the oldest waiter goes
  // next whatever its priority. The count keeps long critical sections from alternating.
  private static final long SENIORITY_NANOS = 250_000_000;
  private static final int SENIORITY_PASSES = 16;
  private static final Object GONE = new Object();

  public final ObjectRecord record;
  public final ResourceKind kind;

  volatile @Nullable ContendedResource nextOfRecord;

  // Its place in the ring of all resources with the same top priority.
  ContendedResource next = this;
  ContendedResource previous = this;
  int ring = -1;

  /** How many of the members, from the first on, are certain rather than guessed. */
  public int certain;

  public long refreshedAt;

  /** Free for whoever polls the resources for changes. It is 0 after its waiters have changed. */
  public int mark;

  /** Whether the JDK is about to wake the first waiter in its own queue. */
  public boolean waking;

  /** Limits the refreshes, while those take long. */
  @Nullable DutyCycle refreshes;

  private @Nullable List<ThreadTask> woken;
  private volatile boolean dissolved;
  private final Seniority seniority = new Seniority(SENIORITY_PASSES, SENIORITY_NANOS);

  public ContendedResource(ObjectRecord record, ResourceKind kind) {
    this.record = record;
    this.kind = kind;
  }

  /** The first of an object's resources, if anybody waits for it. */
  static @Nullable ContendedResource first(ObjectRecord record) {
    return (ContendedResource) record.awaited;
  }

  /** The object's resource of that kind, if somebody waits for it. */
  public static @Nullable ContendedResource find(@Nullable ObjectRecord record, ResourceKind kind) {
    ContendedResource resource = record == null ? null : first(record);
    while (resource != null && resource.kind != kind) {
      resource = resource.nextOfRecord;
    }
    return resource;
  }

  /** The object, or a stand-in once the waits are over. Only its waiters keep it alive. */
  public Object key() {
    Object key = dissolved ? null : record.get();
    return key != null ? key : GONE;
  }

  /** Called when the last waiter has left. */
  @GuardedBy("MODEL_LOCK")
  void dissolve() {
    dissolved = true;

    woken = null;
  }

  /** Notes a task that the others cannot get past until it has run. */
  @GuardedBy("MODEL_LOCK")
  public void addWoken(ThreadTask task) {
    if (woken == null) {
      woken = new ArrayList<>();
    }
    task.inTransit = true;
    woken.add(task);
  }

  /** Adds the woken tasks that have not run yet, and forgets the rest. */
  @GuardedBy("MODEL_LOCK")
  public void collectWoken(SponsorClassBuilder members) {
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
      Lists.removeLast(tasks);
    }
  }

  /**
   * Adds the waiter that the JDK has woken, or is waking. Nobody behind it gets anywhere until it
   * has run, even if the lock is free.
   */
  @GuardedBy("MODEL_LOCK")
  public void collectFirstIfWoken(SponsorClassBuilder members) {
    WaitQueue queue = WaitQueue.of(key());
    Thread first = queue == null ? null : queue.first(key());
    if (first != null && (waking || Tasks.of(first).isAwake())) {
      members.add(first);
    }
  }

  /** The waiter to admit next: the most urgent, unless the oldest has been passed over too long. */
  @GuardedBy("MODEL_LOCK")
  public @Nullable ThreadTask nextToAdmit(long now) {
    Task senior = seniority.isOverdue(now) ? seniorWaiter() : null;
    return (ThreadTask) (senior != null ? senior : firstWaiter());
  }

  /** Notes that a waiter, which is still one, was admitted. */
  @GuardedBy("MODEL_LOCK")
  public void admitted(ThreadTask waiter, long now) {
    seniority.served(waiter == seniorWaiter(), now);
  }

  /** Tells whether every waiter has that priority. */
  public boolean isLevelWith(int priority) {
    return levels() == 1 << priority;
  }
}
