package dev.sponsor.sync;

import dev.sponsor.heap.Trimmable;
import dev.sponsor.jdk.Pinning;
import java.util.ArrayDeque;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The jobs for one piece of work that have not started. A pool's queue has only the work, so a
 * worker takes the oldest job for it. That is right as long as there are as many jobs as the queue
 * has entries.
 *
 * <p>Most work is submitted once, and its ledger has just the job. An object of this class takes
 * its place when there are several. The ledger's monitor guards both.
 */
final class Submissions extends Trimmable {
  // Jobs whose submitters have yet to put their work in the queue.
  private static final int IN_FLIGHT = 16;

  private final Ledger work;

  /** No deque is empty, and only the last job of one can be {@link Job#refused}. */
  private IdentityHashMap<@Nullable Pool, ArrayDeque<Job>> byPool = new IdentityHashMap<>(2);

  private int size;

  private enum Choice {
    PEEK_OLDEST,
    TAKE_OLDEST,
    TAKE_LATEST
  }

  private Submissions(Ledger work) {
    this.work = work;
  }

  /** Makes a job the latest of its work. Returns false if the work's ledger has been released. */
  static boolean add(Job job) {
    Ledger ledger = job.work;
    Pinning.enter();
    try {
      synchronized (ledger) {
        Object present = ledger.submissions;
        if (ledger.refersTo(null)) {
          return false;
        } else if (present instanceof Submissions several) {
          several.append(job);
        } else if (present instanceof Job only && !only.refused) {
          Submissions several = new Submissions(ledger);
          several.append(only);
          several.append(job);
          ledger.submissions = several;
        } else {
          if (present instanceof Job refused) {
            refused.refused = false;
          }
          ledger.submissions = job;
        }
        return true;
      }
    } finally {
      Pinning.exit();
    }
  }

  /** The oldest job for that work in that pool. */
  static @Nullable Job oldest(Object work, Pool pool) {
    return choose(Ledgers.find(work), pool, null, Choice.PEEK_OLDEST);
  }

  /** The same, but removed. With no pool, any will do. */
  static @Nullable Job take(Object work, @Nullable Pool pool) {
    return choose(Ledgers.find(work), pool, null, Choice.TAKE_OLDEST);
  }

  /**
   * Removes and returns a job whose work did not get into the queue. If a worker has taken it for
   * another submission of the same work, that one's job goes in its place.
   */
  static @Nullable Job withdraw(Job job) {
    return choose(job.work, job.pool, job, Choice.TAKE_LATEST);
  }

  /** A job for that work in any pool. */
  static @Nullable Job any(Ledger work) {
    return choose(work, null, null, Choice.PEEK_OLDEST);
  }

  /** Makes a job the one that {@link #take} finds next. */
  static void putFirst(Job job) {
    Pinning.enterShallow();
    try {
      synchronized (job.work) {
        ArrayDeque<Job> jobs =
            job.work.submissions instanceof Submissions several
                ? several.byPool.get(job.pool)
                : null;
        if (jobs != null && !job.refused && jobs.removeFirstOccurrence(job)) {
          jobs.addFirst(job);
        }
      }
    } finally {
      Pinning.exit();
    }
  }

  private static @Nullable Job choose(
      @Nullable Ledger ledger, @Nullable Pool pool, @Nullable Job preferred, Choice choice) {
    if (ledger == null) {
      return null;
    }
    Pinning.enter();
    try {
      synchronized (ledger) {
        if (ledger.submissions instanceof Submissions several) {
          return several.choose(pool, preferred, choice);
        } else if (ledger.submissions instanceof Job only && (pool == null || only.pool == pool)) {
          ledger.submissions = choice == Choice.PEEK_OLDEST ? only : null;
          return only;
        }
        return null;
      }
    } finally {
      Pinning.exit();
    }
  }

  private @Nullable Job choose(@Nullable Pool pool, @Nullable Job preferred, Choice choice) {
    ArrayDeque<Job> jobs = pool != null ? byPool.get(pool) : byPool.values().iterator().next();
    if (jobs == null || choice == Choice.PEEK_OLDEST) {
      return jobs == null ? null : jobs.getFirst();
    }
    Job job;
    if (choice == Choice.TAKE_OLDEST) {
      job = jobs.removeFirst();
    } else {
      job =
          preferred != null && jobs.removeLastOccurrence(preferred) ? preferred : takeLatest(jobs);
    }
    if (jobs.isEmpty()) {
      byPool.remove(job.pool);
    }
    if (--size == 0) {
      work.submissions = null;
    }
    return job;
  }

  /** A refused job stands for no entry of the queue, so it cannot go in place of one that does. */
  private static Job takeLatest(ArrayDeque<Job> jobs) {
    Job last = jobs.removeLast();
    if (!last.refused || jobs.isEmpty()) {
      return last;
    }
    Job before = jobs.removeLast();
    jobs.add(last);
    return before;
  }

  private void append(Job job) {
    ArrayDeque<Job> jobs = byPool.get(job.pool);
    if (jobs == null) {
      jobs = new ArrayDeque<>(2);
      byPool.put(job.pool, jobs);
    } else if (jobs.getLast().refused) {
      // Most handlers of rejections do not queue the work, and nothing else would remove its job.
      jobs.removeLast().refused = false;
      size--;
    }
    jobs.add(job);
    grewTo(++size);
  }

  /** Drops the jobs whose work the program has taken out of a queue by a way that has no hook. */
  @Override
  protected int trim() {
    synchronized (work) {
      if (work.submissions != this) {
        return 0;
      }
      IdentityHashMap<@Nullable Pool, ArrayDeque<Job>> kept = new IdentityHashMap<>(2);
      int count = 0;
      for (ArrayDeque<Job> jobs : byPool.values()) {
        Pool pool = jobs.getFirst().pool;
        long most = pool == null ? Integer.MAX_VALUE : pool.mostUnstarted(IN_FLIGHT);
        ArrayDeque<Job> latest = new ArrayDeque<>();
        int stale = (int) Math.max(jobs.size() - most, 0);
        for (Job job : jobs) {
          if (stale-- > 0) {
            job.state = Job.State.DROPPED;
          } else {
            latest.add(job);
          }
        }
        if (!latest.isEmpty()) {
          kept.put(pool, latest);
          count += latest.size();
        }
      }
      byPool = kept;
      size = count;
      work.submissions = count == 0 ? null : this;
      return count;
    }
  }
}
