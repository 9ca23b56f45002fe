package dev.sponsor.sync;

import dev.sponsor.jdk.Critical;
import dev.sponsor.model.Priorities;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * Lets urgent jobs pass the others in a pool's queue. The queue stays the authority: a job starts
 * early only if removing it from there succeeds.
 */
final class Backlog {
  // After being passed over for this long, the job at the head starts whatever its priority.
  private static final long SENIORITY_NANOS = 1_000_000_000;

  /** Equals one object only, so that removal cannot take another job that is equal to it. */
  private static final class Identity {
    private final Object work;

    Identity(Object work) {
      this.work = work;
    }

    @Override
    @SuppressWarnings("EqualsUnsafeCast")
    public boolean equals(@Nullable Object other) {
      return other == work;
    }

    @Override
    public int hashCode() {
      return work.hashCode();
    }
  }

  // Guarded by this object's monitor. Jobs that have left the queue are dropped as they come up.
  private final List<ArrayDeque<Job>> byPriority = new ArrayList<>();
  private final List<Job> sponsored = new ArrayList<>();
  private @Nullable Job passedOver;
  private long passedOverSince;

  Backlog() {
    for (int priority = Priorities.STAYED; priority <= Priorities.MAX; priority++) {
      byPriority.add(new ArrayDeque<>());
    }
  }

  /** Adds a job that is in the pool's queue. */
  void add(Job job) {
    Critical.enter();
    try {
      synchronized (this) {
        firstQueued(byPriority.get(job.priority));
        byPriority.get(job.priority).add(job);
      }
    } finally {
      Critical.exit();
    }
  }

  /** Notes that somebody waits for a queued job. The caller holds the model's monitor. */
  synchronized void sponsor(Job job, Awaited resource) {
    Awaited present = job.sponsor;
    if (present == null) {
      sponsored.add(job);
    }
    if (present == null || present.top() < resource.top()) {
      job.sponsor = resource;
    }
  }

  /** Removes and returns the work that should start before the head of the queue, if any. */
  @Nullable Object takeAhead(BlockingQueue<?> queue, Pool pool) {
    while (true) {
      Object head = queue.peek();
      Job job = head == null ? null : choose(Jobs.queued(head, pool));
      if (job == null) {
        return null;
      }
      Object work = job.work.get();
      if (work != null && queue.remove(new Identity(work))) {
        Jobs.putFirst(job);
        return work;
      }
    }
  }

  private @Nullable Job choose(@Nullable Job head) {
    Critical.enter();
    try {
      synchronized (this) {
        return chooseLocked(head);
      }
    } finally {
      Critical.exit();
    }
  }

  private @Nullable Job chooseLocked(@Nullable Job head) {
    int toBeat = head == null ? Priorities.NORMAL : head.effective();
    Job best = null;
    for (int priority = Priorities.MAX; priority > toBeat && best == null; priority--) {
      best = firstQueued(byPriority.get(priority));
    }
    for (int i = sponsored.size() - 1; i >= 0; i--) {
      Job job = sponsored.get(i);
      if (job.state != Job.State.QUEUED) {
        sponsored.remove(i);
      } else if (job.effective() > (best == null ? toBeat : best.effective())) {
        best = job;
      }
    }
    if (best == null || isOverdue(head)) {
      return null;
    }
    sponsored.remove(best);
    if (byPriority.get(best.priority).peek() == best) {
      byPriority.get(best.priority).remove();
    }
    return best;
  }

  private boolean isOverdue(@Nullable Job head) {
    long now = System.nanoTime();
    boolean overdue = now - passedOverSince >= SENIORITY_NANOS;
    boolean same = head == passedOver && passedOverSince != 0;
    if (!same || overdue) {
      passedOver = head;
      passedOverSince = now;
    }
    return same && overdue;
  }

  private static @Nullable Job firstQueued(ArrayDeque<Job> jobs) {
    Job first = jobs.peek();
    while (first != null && (first.state != Job.State.QUEUED || first.work.refersTo(null))) {
      jobs.remove();
      first = jobs.peek();
    }
    return first;
  }
}
