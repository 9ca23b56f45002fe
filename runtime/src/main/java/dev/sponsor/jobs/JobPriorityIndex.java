package dev.sponsor.jobs;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.backport.Lists;
import dev.sponsor.heap.Trimmable;
import dev.sponsor.jdk.Classes;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Pools;
import dev.sponsor.model.Priorities;
import dev.sponsor.timing.Seniority;
import dev.sponsor.waits.ContendedResource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.DelayQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Lets urgent jobs pass the others in a pool's queue. The queue stays the authority: a job starts
 * early only if removing it from there succeeds.
 */
public final class JobPriorityIndex extends Trimmable {

  private static final int FEWEST_ADDS_PER_SWEEP = 64;

  /**
   * Equals one object only, so that removal cannot take another job that is equal to it. Periodic
   * work that another worker has run meanwhile is not due, and the queue asks that under its lock.
   */
  private static final class Identity {
    private final Object work;

    Identity(Object work) {
      this.work = work;
    }

    @Override
    @SuppressWarnings("EqualsUnsafeCast")
    public boolean equals(@Nullable Object other) {
      return other == work && !Pools.isDelayed(work);
    }

    @Override
    public int hashCode() {
      return System.identityHashCode(work);
    }
  }

  /** A job that waits for its time. */
  private record Timed(Job job, long due) implements Comparable<Timed> {
    @Override
    public int compareTo(Timed other) {
      return Long.signum(due - other.due);
    }
  }

  // Jobs that have left the queue are dropped as they come up.
  @GuardedBy("this")
  private final List<ArrayDeque<Job>> byPriority = new ArrayList<>();

  @GuardedBy("this")
  private final ArrayList<Job> sponsored = new ArrayList<>();

  @GuardedBy("this")
  private PriorityQueue<Timed> timed = new PriorityQueue<>();

  @GuardedBy("this")
  private int purgeTimedAt;

  @GuardedBy("this")
  private int addsUntilSweep;

  @GuardedBy("this")
  private final Seniority seniority = Seniority.forPool();

  JobPriorityIndex() {
    for (int priority = Priorities.STAYED; priority <= Priorities.MAX; priority++) {
      byPriority.add(new ArrayDeque<>());
    }
  }

  /** Tells whether anything in the queue may be taken. A queue may hold tasks back on purpose. */
  static boolean canPass(BlockingQueue<?> queue) {
    Class<?> type = queue.getClass();
    // A deque's methods as a queue only call these others.
    String end = queue instanceof BlockingDeque ? "First" : "";
    return !(queue instanceof DelayQueue)
        && isTakenFromByJdk(type, "")
        && isTakenFromByJdk(type, end)
        && Classes.inheritsFromJdk(type, "remove", boolean.class, Object.class)
        && (end.isEmpty()
            || Classes.inheritsFromJdk(type, "removeFirstOccurrence", boolean.class, Object.class));
  }

  private static boolean isTakenFromByJdk(Class<?> type, String end) {
    return Classes.inheritsFromJdk(type, "take" + end, Object.class)
        && Classes.inheritsFromJdk(type, "peek" + end, Object.class)
        && Classes.inheritsFromJdk(type, "poll" + end, Object.class, long.class, TimeUnit.class);
  }

  /** Tells whether the work may start out of turn. When a decorated task is due is unknown. */
  public static boolean canReorder(@Nullable Object executor, @Nullable Object work) {
    return !(executor instanceof ScheduledThreadPoolExecutor) || Pools.isScheduled(work);
  }

  /** Adds a job that is in the pool's queue. */
  public void add(Job job, Object work) {
    Pinning.enter();
    try {
      synchronized (this) {
        if (Pools.isDelayed(work)) {
          addTimed(new Timed(job, Pools.dueAt(work)));
        } else {
          addDue(job);
        }
        grewTo(byPriority.get(job.priority).size() + timed.size());
      }
    } finally {
      Pinning.exit();
    }
  }

  @GuardedBy("this")
  private void addDue(Job job) {
    firstQueued(byPriority.get(job.priority));
    byPriority.get(job.priority).add(job);
    if (--addsUntilSweep < 0) {
      sweep();
    }
  }

  /** A job that left the queue unseen would keep all that have come and gone behind it. */
  @GuardedBy("this")
  private int sweep() {
    int count = 0;
    for (int priority = 0; priority < byPriority.size(); priority++) {
      ArrayDeque<Job> queued = new ArrayDeque<>(0);
      for (Job job : byPriority.get(priority)) {
        if (isQueued(job)) {
          queued.add(job);
        }
      }
      byPriority.set(priority, queued);
      count += queued.size();
    }
    addsUntilSweep = FEWEST_ADDS_PER_SWEEP + count;
    return count;
  }

  @GuardedBy("this")
  private void addTimed(Timed entry) {
    if (timed.size() >= purgeTimedAt) {
      purgeTimed();
    }
    timed.add(entry);
  }

  /** Most time-outs are cancelled long before they are due. */
  @GuardedBy("this")
  private void purgeTimed() {
    PriorityQueue<Timed> pending = new PriorityQueue<>();
    for (Timed entry : timed) {
      if (Futures.isPending(entry.job().work.get())) {
        pending.add(entry);
      }
    }
    timed = pending;
    purgeTimedAt = 2 * timed.size() + 8;
  }

  @Override
  protected synchronized int trim() {
    purgeTimed();
    purgeSponsored();
    sponsored.trimToSize();
    return sweep() + timed.size() + sponsored.size();
  }

  @GuardedBy("this")
  private void purgeSponsored() {
    int kept = 0;
    for (int i = 0; i < sponsored.size(); i++) {
      if (isQueued(sponsored.get(i))) {
        sponsored.set(kept++, sponsored.get(i));
      }
    }
    while (sponsored.size() > kept) {
      Lists.removeLast(sponsored);
    }
  }

  /** Notes that somebody waits for a queued job. The caller holds the model's lock. */
  public synchronized void sponsor(Job job, ContendedResource resource) {
    ContendedResource present = job.sponsor;
    if (present == null) {
      sponsored.add(job);
      grewTo(sponsored.size());
    }
    if (present == null || present.top() < resource.top()) {
      job.sponsor = resource;
    }
  }

  /** Removes and returns the work that should start before the head of the queue, if any. */
  @SuppressWarnings("CollectionIncompatibleType") // The queue asks the argument what it equals.
  public @Nullable Object takeAhead(BlockingQueue<Runnable> queue, Pool pool, long now) {
    while (true) {
      Object head = queue.peek();
      Job job = head == null ? null : choose(Submissions.oldest(head, pool), now);
      if (job == null) {
        return null;
      }
      Object work = job.work.get();
      if (work != null && queue.remove(new Identity(work))) {
        Submissions.putFirst(job);
        return work;
      }
    }
  }

  private @Nullable Job choose(@Nullable Job head, long now) {
    Pinning.enter();
    try {
      synchronized (this) {
        return chooseLocked(head, now);
      }
    } finally {
      Pinning.exit();
    }
  }

  @GuardedBy("this")
  private @Nullable Job chooseLocked(@Nullable Job head, long now) {
    int toBeat = head == null ? Priorities.NORMAL : head.effective();
    Job best = firstAbove(toBeat, now);
    purgeSponsored();
    for (int i = sponsored.size() - 1; i >= 0; i--) {
      Job job = sponsored.get(i);
      if (job.effective() > (best == null ? toBeat : best.effective())) {
        best = job;
      }
    }
    if (best == null) {
      return null;
    } else if (!seniority.tryPass(System.identityHashCode(head), now)) {
      // Heads that have no job all have the same ticket.
      seniority.served(true, now);
      return null;
    }
    sponsored.remove(best);
    if (byPriority.get(best.priority).peek() == best) {
      byPriority.get(best.priority).remove();
    }
    return best;
  }

  /** The oldest of the most urgent jobs that are due. Called on a platform thread. */
  synchronized @Nullable Job mostUrgent(long now) {
    return firstAbove(Priorities.STAYED, now);
  }

  /** Tells whether it has no job but stayed ones. Called on a platform thread. */
  synchronized boolean isEmpty() {
    return mostUrgent(System.nanoTime()) == null && timed.isEmpty();
  }

  @GuardedBy("this")
  private @Nullable Job firstAbove(int toBeat, long now) {
    while (!timed.isEmpty() && timed.element().due() - now <= 0) {
      addDue(timed.remove().job());
    }
    Job best = null;
    for (int priority = Priorities.MAX; priority > toBeat && best == null; priority--) {
      best = firstQueued(byPriority.get(priority));
    }
    return best;
  }

  private static @Nullable Job firstQueued(ArrayDeque<Job> jobs) {
    Job first = jobs.peek();
    while (first != null && !isQueued(first)) {
      jobs.remove();
      first = jobs.peek();
    }
    return first;
  }

  private static boolean isQueued(Job job) {
    return job.mayBeQueued() && !job.work.refersTo(null);
  }
}
