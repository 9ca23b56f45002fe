package dev.sponsor.tests.hazards;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Cases of orphaned-future, one for each way to lose a task, and their near misses. */
@SuppressWarnings("FutureReturnValueIgnored") // The faults are the point.
final class Orphans {
  private static final String KIND = "orphaned-future";

  private Orphans() {}

  @Expect(
      kind = KIND,
      error = true,
      says = {"its task was submitted at", "by shutdownNow at"})
  static void drained(Cast cast) {
    ExecutorService pool = cast.busyPool();
    CompletableFuture<Integer> last =
        CompletableFuture.supplyAsync(() -> 1, pool).thenApply(n -> n + 1).thenApply(n -> n + 1);
    cast.block("waiter", last::join);
    pool.shutdownNow();
  }

  @Expect(kind = KIND, error = true, says = "dropped by shutdownNow")
  static void periodicTaskDrained(Cast cast) throws Exception {
    ScheduledExecutorService pool = Executors.newScheduledThreadPool(1, cast.factory("worker"));
    Future<?> ticks = pool.scheduleAtFixedRate(() -> {}, 0, 1, TimeUnit.HOURS);
    pool.submit(() -> {}).get();
    cast.block("waiter", ticks::get);
    pool.shutdownNow();
  }

  @Expect(kind = KIND, error = true, says = "dropped by shutdownNow")
  static void forkJoinPoolStopped(Cast cast) throws Exception {
    ForkJoinPool pool = new ForkJoinPool(1);
    CountDownLatch running = new CountDownLatch(1);
    pool.execute(
        (Runnable)
            () -> {
              running.countDown();
              // A worker that came free could still get to the queued task first.
              while (true) {
                Cast.lingerForValue();
              }
            });
    running.await();
    CompletableFuture<Integer> future = CompletableFuture.supplyAsync(() -> 1, pool);
    cast.block("waiter", future::join);
    pool.shutdownNow();
  }

  @Expect(kind = KIND, error = true, says = "dropped by DiscardPolicy")
  static void collectedBeforeTheAgentLooks(Cast cast) {
    ThreadPoolExecutor pool = fullPool(cast, new ThreadPoolExecutor.DiscardPolicy());
    List<CompletableFuture<Integer>> stages =
        Stream.generate(() -> CompletableFuture.supplyAsync(() -> 1, pool).thenApply(n -> n + 1))
            .limit(20)
            .toList();
    System.gc();
    cast.start("waiter", stages.get(4)::join);
  }

  @Expect(kind = KIND, error = true, says = "dropped by DiscardPolicy at")
  static void discarded(Cast cast) {
    ThreadPoolExecutor pool = fullPool(cast, new ThreadPoolExecutor.DiscardPolicy());
    Future<Integer> future = pool.submit(() -> 1);
    cast.start("waiter", future::get);
  }

  @Expect(kind = KIND, error = true, says = "dropped by DiscardOldestPolicy at")
  static void displacedByNewerTask(Cast cast) {
    ThreadPoolExecutor pool = fullPool(cast, new ThreadPoolExecutor.DiscardOldestPolicy());
    Future<Integer> older = pool.submit(() -> 1);
    Future<Integer> newer = pool.submit(() -> 2);
    cast.start("waiter", older::get);
    cast.start("patient", newer::get);
  }

  @Expect(kind = KIND, says = "dropped by a rejection handler at")
  static void ignoredByHandler(Cast cast) {
    Future<Integer> future = fullPool(cast, (work, full) -> {}).submit(() -> 1);
    cast.start("waiter", future::get);
  }

  @Expect(kind = KIND, error = true, says = "dropped by remove at")
  static void removed(Cast cast) {
    ThreadPoolExecutor pool = (ThreadPoolExecutor) cast.busyPool();
    Future<Integer> future = pool.submit(() -> 1);
    pool.remove((Runnable) future);
    cast.start("waiter", future::get);
  }

  @Expect(kind = KIND, error = true, says = "dropped by clear at")
  static void queueCleared(Cast cast) {
    ThreadPoolExecutor pool = (ThreadPoolExecutor) cast.busyPool();
    Future<Integer> future = pool.submit(() -> 1);
    pool.getQueue().clear();
    cast.start("waiter", future::get);
  }

  @Expect(kind = KIND, says = "emptied its queue")
  static void takenFromTheQueue(Cast cast) {
    ThreadPoolExecutor pool = (ThreadPoolExecutor) cast.busyPool();
    Future<Integer> future = pool.submit(() -> 1);
    pool.getQueue().drainTo(new ArrayList<>());
    cast.start("waiter", future::get);
  }

  @Expect(kind = KIND, error = true, says = "dropped by cancel at")
  static void wrapperCancelled(Cast cast) {
    ExecutorService pool = cast.busyPool();
    List<Future<?>> wrappers = new ArrayList<>();
    CompletableFuture<Integer> future =
        CompletableFuture.supplyAsync(() -> 1, work -> wrappers.add(pool.submit(work)));
    wrappers.get(0).cancel(false);
    cast.start("waiter", future::join);
  }

  @Expect(kind = KIND, says = "dropped by cancel at")
  static void completerCancelled(Cast cast) {
    CompletableFuture<Integer> future = new CompletableFuture<>();
    cast.busyPool().submit(() -> future.complete(1)).cancel(false);
    cast.start("waiter", future::join);
  }

  @Expect(kind = KIND, says = "\"completerCrashed-completer\" was to complete it at")
  static void completerCrashed(Cast cast) throws Exception {
    CompletableFuture<Integer> future = new CompletableFuture<>();
    cast.finish("completer", () -> future.complete(Integer.parseInt("x")));
    cast.start("waiter", future::join);
  }

  @Expect(kind = KIND)
  static void drainedButTimesOut(Cast cast) {
    ExecutorService pool = cast.busyPool();
    CompletableFuture<Integer> future = CompletableFuture.supplyAsync(() -> 1, pool);
    future.orTimeout(1, TimeUnit.HOURS);
    pool.shutdownNow();
    cast.start("waiter", future::join);
  }

  static void queuedBehindSlowTask(Cast cast) {
    cast.block("waiter", cast.busyPool().submit(() -> 1)::get);
  }

  static void notDueYet(Cast cast) {
    ScheduledExecutorService pool = Executors.newScheduledThreadPool(1, cast.factory("worker"));
    cast.block("waiter", pool.schedule(() -> 1, 1, TimeUnit.HOURS)::get);
  }

  static void handlerQueuesItAfterAll(Cast cast) {
    RejectedExecutionHandler makeRoom =
        (work, pool) -> {
          pool.getQueue().poll();
          pool.getQueue().add(work);
        };
    cast.block("waiter", fullPool(cast, makeRoom).submit(() -> 1)::get);
  }

  static void drainedIntoAnotherPool(Cast cast) {
    ExecutorService old = cast.busyPool();
    ExecutorService next = cast.busyPool();
    Future<Integer> first = old.submit(() -> 1);
    CompletableFuture<Integer> second = CompletableFuture.supplyAsync(() -> 2, old);
    old.shutdownNow().forEach(next::submit);
    cast.block("first", first::get);
    cast.block("second", second::join);
  }

  static void drainedAndCancelledBesideSlowOne(Cast cast) {
    ExecutorService pool = cast.busyPool();
    CompletableFuture<Integer> dropped = CompletableFuture.supplyAsync(() -> 1, pool);
    CompletableFuture<Void> both =
        CompletableFuture.allOf(dropped, CompletableFuture.supplyAsync(() -> 2, cast.busyPool()));
    pool.shutdownNow();
    dropped.cancel(false);
    cast.block("waiter", both::join);
  }

  static void completedByWhoeverComes(Cast cast) {
    cast.block("waiter", new CompletableFuture<Integer>()::join);
  }

  /** A pool with a slow task running and another in its queue of one. */
  private static ThreadPoolExecutor fullPool(Cast cast, RejectedExecutionHandler handler) {
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(
            1,
            1,
            0,
            TimeUnit.SECONDS,
            new ArrayBlockingQueue<>(1),
            cast.factory("worker"),
            handler);
    pool.execute(Cast::lingerForValue);
    pool.execute(Cast::lingerForValue);
    return pool;
  }
}
