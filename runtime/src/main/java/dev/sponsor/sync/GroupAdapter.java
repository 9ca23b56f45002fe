package dev.sponsor.sync;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Pools;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Waits for tasks to end: a thread, an executor, a structured scope, or any one of a batch. */
final class GroupAdapter implements Adapter {
  static final GroupAdapter INSTANCE = new GroupAdapter();

  /** The jobs of one {@code invokeAny}. */
  static final class Batch {
    /** Guarded by the model's monitor. */
    final List<Job> jobs = new ArrayList<>();

    void add(Job job) {
      Pinning.enter();
      try {
        synchronized (Waits.MODEL) {
          jobs.add(job);
        }
      } finally {
        Pinning.exit();
      }
    }
  }

  private GroupAdapter() {}

  @Override
  public void collect(Awaited resource, Members members) {
    Object key = resource.key();
    Set<?> threads = Pools.threadsOf(key);
    Ledger.Details details = resource.ledger.detailsIfAny();
    Pool pool = details == null ? null : details.pool;
    if (key instanceof Thread thread) {
      members.add(thread);
    } else if (key instanceof Batch batch) {
      members.examined(batch.jobs.size());
      for (Job job : batch.jobs) {
        FutureAdapter.collectJob(resource, job, members);
      }
    } else if (threads != null && Pools.isEnding(key)) {
      collectThreads(threads, resource.top(), members);
    } else if (pool != null && Pools.isEnding(key)) {
      for (ThreadTask worker : pool.workers()) {
        members.add(worker);
      }
    }
  }

  private static void collectThreads(Set<?> threads, int top, Members members) {
    boolean many = threads.size() > Members.MOST;
    for (Object thread : threads) {
      members.examined(1);
      ThreadTask task = Tasks.of((Thread) thread);
      if (members.isFull()) {
        return;
      } else if (!many || (task.base() < top && Guesses.canBeHelped(task))) {
        members.add(task);
      }
    }
  }
}
