package dev.sponsor.tests.retention;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.inheritance.Cases.each;
import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** A submission leaves nothing behind, however it ends. */
@Isolated
class SubmissionsTest {
  private static final int MANY = 5_000;

  // Pools remember their latest jobs, and the table its latest futures.
  private static final int FEW = 500;

  @TestFactory
  Stream<DynamicTest> submissions() {
    return Scenarios.run(
        Jvm.withAgent("thread.scenario=6", "inversion=1h")
            .flags("-Xmx256m", "-XX:ActiveProcessorCount=2"),
        Submissions.class);
  }

  /** Work that stands for all that a program's task can refer to. */
  private static final class Work implements Runnable, Supplier<String>, Function<String, String> {
    @Override
    public void run() {}

    @Override
    public String get() {
      return "";
    }

    @Override
    public String apply(String value) {
      return value;
    }
  }

  static final class Submissions {
    private static final Executor REFUSING =
        unused -> {
          throw new RejectedExecutionException();
        };

    @SuppressWarnings("FutureReturnValueIgnored") // There is none: each throws.
    static void theSubmitterLetsGoOfWorkThatAnExecutorRefuses() {
      ExecutorService custom =
          new ThreadPoolExecutor(1, 1, 0, DAYS, new SynchronousQueue<>()) {
            @Override
            public void execute(Runnable work) {
              REFUSING.execute(work);
            }
          };
      Map<String, Function<Work, ?>> ways =
          Map.of(
              "submit", custom::submit,
              "a completion service",
                  work -> new ExecutorCompletionService<>(REFUSING).submit(work, ""),
              "supplyAsync", work -> CompletableFuture.supplyAsync(work, REFUSING));
      each(ways.keySet(), way -> Heap.awaitCollected(way, refused(ways.get(way))));
    }

    /** The JDK catches this exception, and keeps it in the future. */
    static void theSubmitterLetsGoOfAStageThatAnExecutorRefuses() {
      Heap.awaitCollected(
          "the stage",
          new WeakReference<>(
              CompletableFuture.completedFuture("").thenApplyAsync(new Work(), REFUSING)));
    }

    static void aThreadLetsGoOfWorkThatItRanToHelpAForkJoinPool() throws Exception {
      Heap.awaitCollected("the work", helpedWith());
    }

    static void aThreadLetsGoOfTheStagesBesideOneThatItHasRun() {
      Heap.awaitCollected("the other stage", besideEither());
    }

    static void aFutureIsForgottenWithAThreadThatCouldNotBeStarted() {
      Heap.awaitCollected("the future", notStarted());
    }

    @Needs(VIRTUAL_THREADS)
    static void aDroppedPoolOfVirtualWorkersIsCollected() throws Exception {
      // The JVM keeps a virtual thread that has loaded a class.
      idlePool();
      Heap.awaitCollected("the pool", idlePool());
    }

    static void jobsGoWhenAQueueOfUnknownSizeIsCleared() {
      Runnable shared = new Work();
      Semaphore plug = new Semaphore(0);
      ThreadPoolExecutor pool = new ThreadPoolExecutor(1, 1, 0, DAYS, new LinkedTransferQueue<>());
      try (var closing = new Closing(pool)) {
        pool.execute(plug::acquireUninterruptibly);
        flood(pool, shared);
        pool.getQueue().clear();
        plug.release();
        Kit.await("the jobs are gone", () -> Heap.count("dev.sponsor.jobs.Job") < FEW);

        // The work is still alive, and so cannot have taken them with it.
        pool.execute(shared);
      }
    }

    static void aPoolForgetsAWorkerThatCouldNotBeStarted() {
      AtomicReference<Reference<Thread>> made = new AtomicReference<>();
      ThreadFactory tooLarge =
          body -> {
            Thread thread = new Thread(null, body, "too-large", Long.MAX_VALUE / 2);
            made.set(new WeakReference<>(thread));
            return thread;
          };
      ExecutorService pool = Executors.newFixedThreadPool(1, tooLarge);
      try (var closing = new Closing(pool)) {
        assertThatThrownBy(() -> pool.execute(new Work())).isInstanceOf(OutOfMemoryError.class);
        Heap.awaitCollected("the thread", made.get());
      }
    }

    static void workThatThreadsShareKeepsNoJobForADiscardedSubmission() throws Exception {
      List<RejectedExecutionHandler> handlers =
          List.of(
              new ThreadPoolExecutor.DiscardPolicy(),
              new ThreadPoolExecutor.DiscardOldestPolicy(),
              new ThreadPoolExecutor.AbortPolicy(),
              (work, full) -> {},
              (work, full) -> REFUSING.execute(work));
      each(
          handlers,
          handler -> {
            AtomicInteger priority = new AtomicInteger();
            Runnable shared = () -> priority.set(Sponsor.basePriority(Thread.currentThread()));
            ThreadPoolExecutor pool =
                new ThreadPoolExecutor(1, 1, 0, DAYS, new ArrayBlockingQueue<>(2), handler);
            try (var closing = new Closing(pool)) {
              Stream.generate(() -> Kit.platform("submitter", 3, () -> flood(pool, shared)))
                  .limit(4)
                  .toList()
                  .forEach(Kit.Actor::awaitEnd);
              Kit.await(
                  "the pool is idle", () -> pool.getCompletedTaskCount() == pool.getTaskCount());

              // A stale job would be taken in place of this submission's own.
              pool.execute(shared);
            }
            assertThat(priority).hasValue(6);
          });
    }

    /**
     * ZGC would keep each result until a major collection, through the weak reference to its
     * future.
     */
    static void finishedFuturesHaveNoRecords() {
      ExecutorService pool = Executors.newFixedThreadPool(2);
      ForkJoinPool forks = new ForkJoinPool(2);
      ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1);
      ExecutorService threads = Backports.threadPerTask(ThreadKind.VIRTUAL);
      try (var closingPool = new Closing(pool);
          var closingForks = new Closing(forks);
          var closingTimer = new Closing(timer);
          var closingThreads = new Closing(threads)) {
        var completions = new ExecutorCompletionService<String>(pool);
        Map<String, Supplier<Future<?>>> kinds =
            Map.of(
                "submit", () -> pool.submit(new Work()),
                "a completion service", () -> completions.submit(new Work(), ""),
                "fork-join", () -> forks.submit(new Work()),
                "schedule", () -> timer.schedule(new Work(), 0, SECONDS),
                "async in a pool", () -> CompletableFuture.supplyAsync(new Work(), pool),
                "async in a fork-join pool", () -> CompletableFuture.supplyAsync(new Work(), forks),
                "async on a thread", () -> CompletableFuture.supplyAsync(new Work(), threads),
                "a stage",
                    () -> CompletableFuture.supplyAsync(new Work(), pool).thenApply(new Work()),
                "by hand", () -> promise(pool));
        each(
            kinds.keySet(),
            kind -> {
              List<Future<?>> futures = new ArrayList<>();
              for (int i = 0; i < MANY; i++) {
                futures.add(kinds.get(kind).get());
                futures.get(i).get();
              }
              assertThat(Heap.count("dev.sponsor.records.ObjectRecord")).isBetween(1L, (long) FEW);
              assertThat(futures).allMatch(Future::isDone);
            });
      }
    }

    private static Future<String> promise(Executor pool) {
      CompletableFuture<String> promise = new CompletableFuture<>();
      pool.execute(() -> promise.complete(new Work().get()));
      return promise;
    }

    private static void flood(Executor pool, Runnable work) {
      for (int i = 0; i < 10 * MANY; i++) {
        try {
          pool.execute(work);
        } catch (RejectedExecutionException expected) {
          // The pool is full.
        }
      }
    }

    private static Reference<Work> refused(Function<Work, ?> submission) {
      Work work = new Work();
      try {
        throw new AssertionError("accepted: " + submission.apply(work));
      } catch (RejectedExecutionException expected) {
        return new WeakReference<>(work);
      }
    }

    private static Reference<Work> besideEither() {
      Work work = new Work();
      CompletableFuture<String> first = new CompletableFuture<>();
      CompletableFuture<String> never = new CompletableFuture<>();
      var unusedOwn = never.thenApply(work);
      var unusedEither = never.applyToEither(first, new Work());
      first.complete("");
      return new WeakReference<>(work);
    }

    private static Reference<Future<?>> notStarted() {
      FutureTask<String> future = new FutureTask<>(new Work(), "");
      assertThatThrownBy(new Thread(null, future, "too-large", Long.MAX_VALUE / 2)::start)
          .isInstanceOf(OutOfMemoryError.class);
      return new WeakReference<>(future);
    }

    private static Reference<Executor> idlePool() throws Exception {
      ExecutorService pool = Executors.newFixedThreadPool(1, ThreadKind.VIRTUAL);
      pool.submit(new Work()).get();
      return new WeakReference<>(pool);
    }

    private static Reference<Work> helpedWith() throws Exception {
      Work work = new Work();
      CompletableFuture.supplyAsync(work, task -> ForkJoinTask.adapt(task).invoke()).get();
      return new WeakReference<>(work);
    }
  }
}
