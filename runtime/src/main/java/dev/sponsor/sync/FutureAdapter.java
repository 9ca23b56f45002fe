package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pools;
import dev.sponsor.model.Task;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ForkJoinTask;
import org.jspecify.annotations.Nullable;

/**
 * Futures. A waiter sponsors the task that computes the value; or the workers that stand between
 * that task and running; or, for a dependent stage, the producers of the sources that are pending.
 */
final class FutureAdapter implements Adapter {
  static final FutureAdapter INSTANCE = new FutureAdapter();

  private FutureAdapter() {}

  @Override
  public void collect(Awaited resource, Members members) {
    ArrayDeque<Ledger> pending = new ArrayDeque<>();
    Set<Ledger> seen = new HashSet<>();
    for (Ledger ledger = resource.ledger;
        ledger != null && !members.isFull();
        ledger = pending.poll()) {
      members.examined(1);
      Object future = ledger.get();
      if (future == null || !Futures.isPending(future)) {
        continue;
      }
      TaskClass directed = ledger.directed();
      if (directed != null) {
        directed.collect(resource, members);
      } else if (!collectProducer(resource, ledger, future, members)
          && !addSources(ledger, pending, seen, resource, members)) {
        Guesses.collect(resource, ledger, Signals.FUTURE, false, members);
      }
    }
  }

  /** Adds whoever a job is waiting for. Returns false if it is no longer anybody's. */
  static boolean collectJob(Awaited resource, Job job, Members members) {
    ThreadTask runner = job.runner;
    Pool pool = job.pool;
    if (runner != null) {
      members.add(runner);
      return !runner.hasEnded();
    } else if (pool == null || !job.mayBeQueued()) {
      return false;
    }
    Object work = job.work.get();
    if (!Pools.isDelayed(work)) {
      collectWorkers(pool, work, job.refused ? resource.ledger : null, members);
      Backlog backlog = pool.backlog;
      if (backlog != null && Engine.isLending() && Backlog.canReorder(pool.executor.get(), work)) {
        backlog.sponsor(job, resource);
      }
    }
    return true;
  }

  private static boolean collectProducer(
      Awaited resource, Ledger ledger, Object future, Members members) {
    Thread runner = Futures.runner(future);
    Job job = ledger.producer;
    if (runner != null) {
      members.add(runner);
      return true;
    } else if (job != null) {
      return collectJob(resource, job, members);
    }
    if (!(future instanceof ForkJoinTask)) {
      return false;
    }
    // A fork leaves no record. It is in the pool of whoever joins it, or else in the common pool.
    Task waiter = resource.firstWaiter();
    Extras extras = waiter == null ? null : ((ThreadTask) waiter).extrasIfAny();
    Pool own = extras == null ? null : extras.pool;
    boolean joinsOwn = own != null && own.forksAndJoins;
    Pool pool = joinsOwn ? own : ForkHooks.commonPoolIfForked();
    if (pool != null) {
      collectWorkers(pool, future, joinsOwn ? null : resource.ledger, members);
    }
    return pool != null;
  }

  /**
   * Adds the worker that runs the work, or else all of them.
   *
   * @param budget whose budget pays, if it is only a guess that the pool has the work
   */
  private static void collectWorkers(
      Pool pool, @Nullable Object work, @Nullable Ledger budget, Members members) {
    ThreadTask[] workers = pool.workers();
    members.examined(workers.length);
    for (ThreadTask worker : workers) {
      if (work != null && worker.extras().isRunning(work)) {
        members.add(worker);
        return;
      }
    }
    for (ThreadTask worker : workers) {
      if (budget == null) {
        members.add(worker);
      } else if (!Budget.passesOver(budget, worker)) {
        members.guess(worker);
      }
    }
  }

  /** Queues the sources of a dependent stage. Returns false if it has none. */
  private static boolean addSources(
      Ledger ledger,
      ArrayDeque<Ledger> pending,
      Set<Ledger> seen,
      Awaited resource,
      Members members) {
    Ledger.Details details = ledger.detailsIfAny();
    if (details == null || details.sourceCount == 0) {
      return false;
    }
    boolean waiting = false;
    for (int i = 0; i < details.sourceCount; i++) {
      Ledger source = details.sources[i];
      waiting |= Futures.isPending(source.get());
      if (seen.add(source)) {
        pending.add(source);
      }
    }
    if (!waiting || details.needsOneSource) {
      collectCompleters(details, resource, members);
    }
    return true;
  }

  /** Whoever has completed a source is about to fire the stage, or to fire others before it. */
  private static void collectCompleters(Ledger.Details details, Awaited resource, Members members) {
    for (int i = 0; i < details.sourceCount; i++) {
      Job job = details.sources[i].producer;
      if (job != null && job.runner != null && !Futures.isPending(details.sources[i].get())) {
        collectJob(resource, job, members);
      }
    }
  }
}
