package dev.sponsor.sync;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/** The workers of a thread pool or a fork-join pool. */
final class Pool {
  private static final int LATEST = 32;

  /** The ledger of the executor. */
  final Ledger executor;

  final boolean forksAndJoins;

  /** The order of its queued jobs, once a rule has named one of its workers. */
  volatile @Nullable Backlog backlog;

  /** For a fork-join pool, the call that cancelled all its jobs. */
  volatile @Nullable Drop stopped;

  /** Guarded by this object's monitor. */
  private final LiveTasks workers = new LiveTasks(this);

  private volatile int highestSubmitted;

  // A harmless race: a job that is overwritten only gives no evidence.
  private final @Nullable Job[] latest = new Job[LATEST];
  private int submissions;

  private Pool(Ledger executor) {
    this.executor = executor;
    this.forksAndJoins = executor.get() instanceof ForkJoinPool;
  }

  static Pool of(Object executor) {
    Ledger ledger = Ledgers.of(executor);
    Pool pool = ledger.details().pool;
    if (pool != null) {
      return pool;
    }
    Ledger queue =
        executor instanceof ThreadPoolExecutor threads ? Ledgers.of(Pools.queue(threads)) : null;
    Pinning.enterShallow();
    try {
      synchronized (ledger) {
        Pool present = ledger.details().pool;
        pool = present != null ? present : new Pool(ledger);
        ledger.details().pool = pool;
        if (queue != null) {
          queue.details().servedPool = pool;
        }
        return pool;
      }
    } finally {
      Pinning.exit();
    }
  }

  /** Makes a task one of the workers. Its priority then comes from its jobs, not its creator. */
  void hire(ThreadTask worker) {
    worker.extras().pool = this;
    worker.inherited = Priorities.NORMAL;
    Tasks.rebase(worker);
    Pinning.enter();
    try {
      synchronized (this) {
        workers.add(worker);
      }
    } finally {
      Pinning.exit();
    }
    applyRules(worker);
    rest(worker);
  }

  /** Orders the backlog from now on, if a rule names that worker. A fork-join pool has none. */
  void applyRules(ThreadTask worker) {
    List<Rule> rules = Engine.rules().all();
    for (int i = 0; i < rules.size(); i++) {
      if (rules.get(i) instanceof Rule.PoolOrder rule
          && rule.workerName().matches(worker.name)
          && executor.get() instanceof ThreadPoolExecutor threads
          && Backlog.canPass(Pools.queue(threads))) {
        Engine.rules().markMatched(i);
        // A harmless race: jobs in a backlog that is replaced start in the pool's own order.
        backlog = backlog == null && Engine.isScheduling() ? new Backlog() : backlog;
      }
    }
  }

  /** The caller is pinned, or a platform thread. */
  synchronized void dismiss(ThreadTask worker) {
    workers.remove(worker);
  }

  ThreadTask[] workers() {
    Pinning.enter();
    try {
      synchronized (this) {
        return workers.copy().toArray(new ThreadTask[0]);
      }
    } finally {
      Pinning.exit();
    }
  }

  /**
   * The most jobs that can be waiting to start, given how many may be on their way to the queue.
   */
  long mostUnstarted(int inFlight) {
    Object live = executor.get();
    long queued =
        live instanceof ThreadPoolExecutor threads
            ? Pools.queueSize(Pools.queue(threads))
            : Integer.MAX_VALUE;
    ThreadTask[] all = workers();
    boolean empty = all.length == 0;
    for (ThreadTask worker : all) {
      empty |=
          worker.isIdleWorker() && worker.target() == null && worker.activity() == Activity.PARKED;
    }
    // Where the size cannot be read, a worker that is parked for want of work shows it.
    queued = queued == Integer.MAX_VALUE && empty ? 0 : queued;
    // Each worker may have taken work, and not yet its job.
    return live == null ? 0 : queued + all.length + inFlight;
  }

  /** Notes a submission. An idle worker must be able to get as far as taking it. */
  void expect(Job job) {
    latest[submissions++ & (LATEST - 1)] = job;
    int priority = job.priority;
    if (priority > highestSubmitted) {
      highestSubmitted = priority;
      for (ThreadTask worker : priority > Priorities.NORMAL ? workers() : new ThreadTask[0]) {
        if (worker.isIdleWorker()) {
          rest(worker);
          // It may have begun a job meanwhile, and not seen the rank that it has to give up.
          worker.setLeastRank(worker.isIdleWorker() ? idleRank(worker) : Priorities.STAYED);
        }
      }
    }
  }

  /** The work of the latest submissions that have not started. */
  List<Object> latestQueued() {
    List<Object> queued = new ArrayList<>();
    for (Job job : latest) {
      Object work = job != null && job.mayBeQueued() ? job.work.get() : null;
      // A fork-join pool's jobs keep no state.
      if (work != null && !(work instanceof ForkJoinTask<?> task && task.isDone())) {
        queued.add(work);
      }
    }
    return queued;
  }

  /** Gives a worker the rank that it has between jobs. */
  void rest(ThreadTask worker) {
    worker.setLeastRank(idleRank(worker));
  }

  // A platform worker is in the JDK's code between jobs, where nothing holds it back.
  private int idleRank(ThreadTask worker) {
    boolean needed = highestSubmitted > Priorities.NORMAL && !worker.hasOwnPriority();
    return needed && !worker.stayed && worker.isScheduled() ? highestSubmitted : Priorities.STAYED;
  }
}
