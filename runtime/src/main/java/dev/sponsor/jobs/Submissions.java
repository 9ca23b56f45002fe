package dev.sponsor.jobs;

import dev.sponsor.heap.Trimmable;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import java.util.ArrayDeque;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The jobs for one piece of work that have not started. A pool's queue has only the work, so a
 * worker takes the oldest job for it. That is right as long as there are as many jobs as the queue
 * has entries.
 *
 * <p>Most work is submitted once, and its record has just the job. An object of this class takes
 * its place when there are several. The record's monitor guards both.
 */
public final class Submissions extends Trimmable {
  // Jobs whose submitters have yet to put their work in the queue.
  private static final int IN_FLIGHT = 16;

  private final ObjectRecord work;
  private final JobLinks links;

  /** No deque is empty, and only the last job of one can be {@link Job#refused}. */
  private IdentityHashMap<@Nullable Pool, ArrayDeque<Job>> byPool = new IdentityHashMap<>(2);

  private int size;

  private enum Choice {
    PEEK_OLDEST,
    TAKE_OLDEST,
    TAKE_LATEST,
    TAKE_IF_REFUSED
  }

  private Submissions(ObjectRecord work, JobLinks links) {
    this.work = work;
    this.links = links;
  }

  /** Makes a job the latest of its work. Returns false if the work's record has been released. */
  public static boolean add(Job job) {
    ObjectRecord record = job.work;
    Pinning.enter();
    try {
      synchronized (record) {
        JobLinks links = JobLinks.of(record);
        Object present = links.submissions;
        if (record.refersTo(null)) {
          return false;
        } else if (present instanceof Submissions several) {
          several.append(job);
        } else if (present instanceof Job only && !only.refused) {
          Submissions several = new Submissions(record, links);
          several.append(only);
          several.append(job);
          links.submissions = several;
        } else {
          if (present instanceof Job refused) {
            refused.refused = false;
          }
          links.submissions = job;
        }
        return true;
      }
    } finally {
      Pinning.exit();
    }
  }

  /** The oldest job for that work in that pool. */
  static @Nullable Job oldest(Object work, Pool pool) {
    return choose(ObjectTable.find(work), pool, null, Choice.PEEK_OLDEST);
  }

  /** The same, but removed. With no pool, any will do. */
  static @Nullable Job take(Object work, @Nullable Pool pool) {
    return choose(ObjectTable.find(work), pool, null, Choice.TAKE_OLDEST);
  }

  /**
   * Removes and returns a job whose work did not get into the queue. If a worker has taken it for
   * another submission of the same work, that one's job goes in its place. So it does if this one
   * has gone in place of another.
   */
  static @Nullable Job withdraw(Job job) {
    return choose(job.work, job.pool, job, Choice.TAKE_LATEST);
  }

  /**
   * Removes a refused job that its handler of rejections has not queued after all, if it is still
   * here.
   */
  public static void forgetRefused(Job job) {
    choose(job.work, job.pool, job, Choice.TAKE_IF_REFUSED);
  }

  /** A job for that work in any pool. */
  public static @Nullable Job any(ObjectRecord work) {
    return choose(work, null, null, Choice.PEEK_OLDEST);
  }

  /** Makes a job the one that {@link #take} finds next. */
  static void putFirst(Job job) {
    Pinning.enterShallow();
    try {
      synchronized (job.work) {
        ArrayDeque<Job> jobs =
            JobLinks.of(job.work).submissions instanceof Submissions several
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
      @Nullable ObjectRecord record, @Nullable Pool pool, @Nullable Job preferred, Choice choice) {
    JobLinks links = record == null ? null : record.find(JobLinks.class);
    if (record == null || links == null) {
      return null;
    }
    Pinning.enter();
    try {
      synchronized (record) {
        if (links.submissions instanceof Submissions several) {
          return several.choose(pool, preferred, choice);
        } else if (links.submissions instanceof Job only
            && (pool == null || only.pool == pool)
            && (choice != Choice.TAKE_IF_REFUSED || (only == preferred && only.refused))) {
          links.submissions = choice == Choice.PEEK_OLDEST ? only : null;
          if (choice == Choice.TAKE_IF_REFUSED) {
            only.refused = false;
          }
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
    } else if (choice == Choice.TAKE_IF_REFUSED) {
      if (jobs.getLast() != preferred || !jobs.getLast().refused) {
        return null;
      }
      job = jobs.removeLast();
      job.refused = false;
    } else {
      job =
          preferred != null && !preferred.refused && jobs.removeLastOccurrence(preferred)
              ? preferred
              : takeLatest(jobs);
    }
    if (jobs.isEmpty()) {
      byPool.remove(job.pool);
    }
    if (--size == 0) {
      links.submissions = null;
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
      if (links.submissions != this) {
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
            job.state = Job.Phase.DROPPED;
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
      links.submissions = count == 0 ? null : this;
      return count;
    }
  }
}
