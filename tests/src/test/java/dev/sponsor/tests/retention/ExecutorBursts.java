package dev.sponsor.tests.retention;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.retention.Bursts.MANY;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.ThreadKind;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ThreadFactory;

/** Executors that come and go, and the tasks of a fork-join pool that stays. */
final class ExecutorBursts {
  /** A fork-join pool's arrays never shrink, so no more than this are queued at once. */
  private static final int ROUND = 2_500;

  private ExecutorBursts() {}

  @Needs(VIRTUAL_THREADS)
  static void executors(Bursts bursts) throws Exception {
    ThreadFactory threads = ThreadKind.VIRTUAL;
    bursts.check(
        5_000,
        size -> {
          List<ExecutorService> executors = new ArrayList<>();
          for (int i = 0; i < size; i++) {
            ExecutorService executor =
                i % 2 == 0
                    ? Executors.newFixedThreadPool(1, threads)
                    : Executors.newThreadPerTaskExecutor(threads);
            executor.execute(() -> {});
            executors.add(executor);
          }
          executors.forEach(ExecutorService::shutdown);
          executors.forEach(ExecutorService::close);
        });
  }

  static void forkJoinTasksSubmitted(Bursts bursts) throws Exception {
    ForkJoinPool pool = new ForkJoinPool(2);
    try (var closing = new Closing(pool)) {
      bursts.check(MANY, size -> inRounds(size, () -> pool.submit(() -> {})));
    }
  }

  static void forkJoinTasksForked(Bursts bursts) throws Exception {
    ForkJoinPool pool = new ForkJoinPool(2);
    try (var closing = new Closing(pool)) {
      Starter fork = () -> ForkJoinTask.adapt(() -> {}).fork();
      bursts.check(MANY, size -> pool.submit(() -> inRounds(size, fork)).get());
    }
  }

  private static void inRounds(int size, Starter starter) {
    List<ForkJoinTask<?>> tasks = new ArrayList<>();
    // At the usual priority, the agent records less about a fork-join task.
    try (var scope = Sponsor.at(7)) {
      for (int first = 0; first < size; first += ROUND) {
        int end = Math.min(first + ROUND, size);
        while (tasks.size() < end) {
          tasks.add(starter.start());
        }
        for (int i = end - 1; i >= first; i--) {
          tasks.get(i).quietlyJoin();
        }
      }
    }
  }

  @FunctionalInterface
  private interface Starter {
    ForkJoinTask<?> start();
  }
}
