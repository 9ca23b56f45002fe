package dev.sponsor.tests.retention;

import static dev.sponsor.tests.retention.Bursts.MANY;
import static java.util.concurrent.TimeUnit.HOURS;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;

/** Work for a thread pool that outlives it. */
final class PoolBursts {
  private static final int ROUND = 200;

  private PoolBursts() {}

  static void futuresInRounds(Bursts bursts) throws Exception {
    try (Pool pool = new Pool()) {
      bursts.check(
          MANY,
          size -> {
            List<Future<?>> futures = new ArrayList<>();
            for (int i = 1; i <= size; i++) {
              futures.add(pool.submit(() -> {}));
              if (i % ROUND == 0 || i == size) {
                futures.get(i - 1).get();
              }
            }
          });
    }
  }

  static void futuresQueuedAtOnce(Bursts bursts) throws Exception {
    try (Pool pool = new Pool()) {
      bursts.check(
          MANY,
          size -> {
            List<Future<?>> futures = new ArrayList<>();
            pool.whileBusy(() -> repeat(size, () -> futures.add(pool.submit(() -> {}))));
            for (Future<?> future : futures) {
              future.get();
            }
          });
    }
  }

  static void runnablesAtMixedPriorities(Bursts bursts) throws Exception {
    try (Pool pool = new Pool()) {
      AtomicInteger runs = new AtomicInteger();
      bursts.check(
          MANY,
          size -> {
            pool.whileBusy(
                () -> atMixedPriorities(size, () -> pool.execute(runs::incrementAndGet)));
            pool.awaitIdle();
          });
    }
  }

  static void sharedRunnableRun(Bursts bursts) throws Exception {
    try (Pool pool = new Pool()) {
      bursts.check(MANY, shared(pool, () -> {}));
    }
  }

  static void sharedRunnableDrained(Bursts bursts) throws Exception {
    try (Pool pool = new Pool()) {
      bursts.check(MANY, shared(pool, () -> pool.getQueue().drainTo(new ArrayList<>())));
    }
  }

  static void sharedRunnableDiscardedAsOldest(Bursts bursts) throws Exception {
    try (Pool pool = new Pool(ROUND, new ThreadPoolExecutor.DiscardOldestPolicy())) {
      bursts.check(MANY, shared(pool, () -> {}));
    }
  }

  static void sharedRunnableDiscardedAsNewest(Bursts bursts) throws Exception {
    try (Pool pool = new Pool(ROUND, new ThreadPoolExecutor.DiscardPolicy())) {
      bursts.check(MANY, shared(pool, () -> {}));
    }
  }

  @SuppressWarnings("ModifiedButNotUsed") // The list only keeps the pools alive.
  static void sharedRunnableDiscardedByShutdown(Bursts bursts) throws Exception {
    Runnable shared = new AtomicInteger()::incrementAndGet;
    List<Pool> stopped = new ArrayList<>();
    bursts.check(
        MANY,
        size -> {
          try (Pool pool = new Pool()) {
            stopped.add(pool);
            pool.whileBusy(
                () -> {
                  atMixedPriorities(size, () -> pool.execute(shared));
                  pool.shutdownNow();
                });
          }
        });
  }

  static void scheduledTasksCancelled(Bursts bursts) throws Exception {
    var pool = new ScheduledThreadPoolExecutor(1);
    try (var closing = new Closing(pool)) {
      pool.setRemoveOnCancelPolicy(true);
      // The queue's array never shrinks. One task that bypasses the pool grows it beforehand.
      Runnable filler = (Runnable) pool.schedule(() -> {}, 1, HOURS);
      pool.getQueue().addAll(Collections.nCopies(MANY, filler));
      pool.getQueue().clear();
      bursts.check(
          MANY,
          size -> {
            List<Future<?>> futures = new ArrayList<>();
            atMixedPriorities(size, () -> futures.add(pool.schedule(() -> {}, 1, HOURS)));
            Collections.reverse(futures);
            futures.forEach(future -> future.cancel(false));
          });
    }
  }

  /** Queues one runnable many times, and acts on the queue before the worker gets to it. */
  private static Bursts.Burst shared(Pool pool, Runnable whenQueued) {
    Runnable shared = new AtomicInteger()::incrementAndGet;
    return size -> {
      pool.whileBusy(
          () -> {
            atMixedPriorities(size, () -> pool.execute(shared));
            whenQueued.run();
          });
      pool.awaitIdle();
    };
  }

  /** Only a few are out of order, because a pool's rule scans the queue for each that passes. */
  private static void atMixedPriorities(int size, Runnable submit) {
    int early = Math.min(size, ROUND) / 2;
    repeatAt(8, early, submit);
    repeatAt(9, early, submit);
    int rest = size - 2 * early;
    repeatAt(7, rest / 2, submit);
    repeatAt(3, rest - rest / 2, submit);
  }

  private static void repeatAt(int priority, int count, Runnable action) {
    try (var scope = Sponsor.at(priority)) {
      repeat(count, action);
    }
  }

  private static void repeat(int count, Runnable action) {
    for (int i = 0; i < count; i++) {
      action.run();
    }
  }

  /** One worker, and a queue that keeps nothing when it is empty. */
  private static final class Pool extends ThreadPoolExecutor implements AutoCloseable {
    Pool() {
      this(Integer.MAX_VALUE, new AbortPolicy());
    }

    Pool(int capacity, RejectedExecutionHandler whenFull) {
      super(1, 1, 0, HOURS, new LinkedBlockingQueue<>(capacity), whenFull);
    }

    void whileBusy(Runnable action) {
      Semaphore gate = new Semaphore(0);
      execute(gate::acquireUninterruptibly);
      Kit.await("the worker is busy", gate::hasQueuedThreads);
      action.run();
      gate.release();
    }

    void awaitIdle() {
      Kit.await("the pool is idle", () -> getQueue().isEmpty() && getActiveCount() == 0);
    }

    @Override
    public void close() {
      Backports.shutDownAndWait(this);
    }
  }
}
