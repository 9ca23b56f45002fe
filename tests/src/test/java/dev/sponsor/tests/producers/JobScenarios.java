package dev.sponsor.tests.producers;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.producers.Stage.demote;
import static dev.sponsor.tests.producers.Stage.lazyWorkers;
import static dev.sponsor.tests.producers.Stage.play;
import static dev.sponsor.tests.producers.Stage.produce;
import static dev.sponsor.tests.producers.Stage.urgently;
import static dev.sponsor.tests.producers.Stage.work;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Backports;
import dev.sponsor.tests.api.Tasks;
import java.util.List;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.Future;
import java.util.concurrent.RecursiveTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;

/** Waits for jobs, on every kind of executor. The workers run only while they are sponsored. */
final class JobScenarios {
  private static final List<Callable<String>> THREE =
      List.of(() -> produce("a"), () -> produce("b"), () -> produce("c"));

  private JobScenarios() {}

  private interface Use {
    void of(ExecutorService executor) throws Exception;
  }

  /** Wraps each task, as an executor that carries a logging context does. */
  private static final class Wrapping extends AbstractExecutorService {
    private final ExecutorService inner = Executors.newFixedThreadPool(2, lazyWorkers());

    @Override
    public void execute(Runnable task) {
      inner.execute(() -> task.run());
    }

    @Override
    public void shutdown() {
      inner.shutdown();
    }

    @Override
    public List<Runnable> shutdownNow() {
      return inner.shutdownNow();
    }

    @Override
    public boolean isShutdown() {
      return inner.isShutdown();
    }

    @Override
    public boolean isTerminated() {
      return inner.isTerminated();
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
      return inner.awaitTermination(timeout, unit);
    }
  }

  private static final class Sum extends RecursiveTask<Integer> {
    private static final long serialVersionUID = 1;
    private final int leaves;

    Sum(int leaves) {
      this.leaves = leaves;
    }

    @Override
    protected Integer compute() {
      if (leaves == 1) {
        return produce(1);
      }
      ForkJoinTask<Integer> half = new Sum(leaves / 2).fork();
      return new Sum(leaves / 2).compute() + half.join();
    }
  }

  static void getSponsorsTheTaskAndThoseAheadOfIt() throws Exception {
    onEveryExecutor(
        executor -> {
          List<Future<String>> futures = THREE.stream().map(executor::submit).toList();
          assertThat(futures.get(2).get()).isEqualTo("c");
        });
  }

  static void invokeAllSponsorsEveryTask() throws Exception {
    onEveryExecutor(
        executor ->
            assertThat(executor.invokeAll(THREE))
                .allMatch(Future::isDone)
                .map(Future::get)
                .containsExactly("a", "b", "c"));
  }

  static void invokeAnySponsorsItsTasks() throws Exception {
    onEveryExecutor(executor -> assertThat(executor.invokeAny(THREE)).isIn("a", "b", "c"));
  }

  static void closeSponsorsWhatIsLeft() throws Exception {
    onEveryExecutor(
        executor -> {
          List<Future<String>> futures = THREE.stream().map(executor::submit).toList();
          Backports.close(executor);
          assertThat(futures).allMatch(Future::isDone);
        });
  }

  static void aCompletionServiceSponsorsItsTasks() throws Exception {
    onEveryExecutor(
        executor -> {
          var service = new ExecutorCompletionService<String>(executor);
          THREE.forEach(service::submit);
          for (int i = 0; i < THREE.size(); i++) {
            Future<String> taken = service.take();
            assertThat(taken).isDone();
            assertThat(taken.get()).isIn("a", "b", "c");
          }
        });
  }

  static void joinSponsorsEachAsynchronousStage() throws Exception {
    onEveryExecutor(
        executor -> {
          CompletableFuture<String> result =
              CompletableFuture.supplyAsync(() -> produce("a"), executor)
                  .thenApplyAsync(text -> produce(text + "b"), executor)
                  .thenCombine(
                      CompletableFuture.supplyAsync(() -> produce("c"), executor), String::concat);
          assertThat(result.join()).isEqualTo("abc");
        });
  }

  static void aForkJoinTaskSponsorsItsSubtasks() throws Exception {
    ForkJoinPool pool = lazyForkJoinPool();
    play(() -> urgently(() -> assertThat(pool.submit(new Sum(16)).get()).isEqualTo(16)));
    Backports.close(pool);
  }

  static void aParallelStreamSponsorsTheCommonPool() throws Exception {
    Thread caller = Thread.currentThread();
    var stolen = new AtomicBoolean();
    caller.setPriority(Stage.URGENT);
    play(
        () ->
            IntStream.range(0, 2)
                .parallel()
                .forEach(
                    unused -> {
                      if (Thread.currentThread().equals(caller)) {
                        await("a worker has the other half", stolen::get);
                      } else {
                        stolen.set(true);
                        demote();
                        work();
                      }
                    }));
  }

  private static ForkJoinPool lazyForkJoinPool() {
    return new ForkJoinPool(
        2,
        pool -> Stage.makeLazy(ForkJoinPool.defaultForkJoinWorkerThreadFactory.newThread(pool)),
        null,
        false);
  }

  private static void onEveryExecutor(Use use) throws Exception {
    List<ExecutorService> executors =
        List.of(
            Executors.newFixedThreadPool(2, lazyWorkers()),
            Executors.newSingleThreadExecutor(lazyWorkers()),
            Executors.newCachedThreadPool(lazyWorkers()),
            Executors.newScheduledThreadPool(1, lazyWorkers()),
            Backports.threadPerTask(lazyWorkers()),
            new Wrapping(),
            lazyForkJoinPool());
    for (ExecutorService executor : executors) {
      play(
          () ->
              Tasks.start("user of " + executor, Stage.URGENT, () -> use.of(executor)).awaitEnd());
      Backports.close(executor);
    }
  }
}
