package dev.sponsor.tests.pools;

import static dev.sponsor.tests.Kit.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.ThreadKind;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** A task has its submitter's priority, and stays the object that was submitted. */
final class FollowingScenarios {
  private FollowingScenarios() {}

  private record Ranked(int rank, List<Integer> order) implements Runnable, Comparable<Ranked> {
    @Override
    public void run() {
      order.add(rank);
    }

    @Override
    public int compareTo(Ranked other) {
      return Integer.compare(rank, other.rank);
    }
  }

  /** Notes its priority each time that it runs. */
  private static final class Probe implements Runnable {
    final BlockingQueue<Integer> seen = new LinkedBlockingQueue<>();
    volatile Thread worker = Thread.currentThread();

    @Override
    public void run() {
      worker = Thread.currentThread();
      seen.add(base());
    }

    List<Integer> next(int count) throws InterruptedException {
      List<Integer> priorities = new ArrayList<>();
      while (priorities.size() < count) {
        priorities.add(seen.take());
      }
      return priorities;
    }
  }

  static void priorityEntersEveryExecutorAndLeavesTheWorker() throws Exception {
    for (ExecutorService executor :
        List.of(
            Executors.newFixedThreadPool(1),
            Executors.newFixedThreadPool(1, ThreadKind.VIRTUAL),
            Executors.newSingleThreadExecutor(),
            Executors.newCachedThreadPool(),
            Executors.newScheduledThreadPool(1),
            new ForkJoinPool(1),
            ForkJoinPool.commonPool())) {
      var probe = new Probe();
      for (int priority : List.of(2, 8, 5)) {
        become(priority);
        executor.execute(probe);
        var unusedTask = executor.submit(probe);
        var unusedStage = CompletableFuture.runAsync(probe, executor);
        assertThat(probe.next(3)).as("in %s", executor).containsOnly(priority);
        await(
            "the worker of " + executor + " is at 5 again",
            () -> Sponsor.basePriority(probe.worker) == 5);
      }
      Backports.close(executor);
    }
  }

  static void delayedAndPeriodicTasksKeepTheirPriority() throws Exception {
    for (ExecutorService executor :
        List.of(Executors.newScheduledThreadPool(2), new ForkJoinPool(2))) {
      // Not every JDK's fork-join pool takes them.
      if (!(executor instanceof ScheduledExecutorService timer)) {
        continue;
      }
      var probe = new Probe();
      become(3);
      var unused = timer.schedule(probe, 5, TimeUnit.MILLISECONDS);
      Future<?> periodic = timer.scheduleAtFixedRate(probe, 0, 1, TimeUnit.MILLISECONDS);
      become(5);
      assertThat(probe.next(30)).as("in %s", timer).containsOnly(3);
      periodic.cancel(false);
      Backports.close(timer);
    }
  }

  static void forksAndParallelStreamsHaveTheirParentsPriority() {
    for (int priority : List.of(2, 8, 5)) {
      become(priority);
      List<Integer> seen =
          IntStream.range(0, 32)
              .parallel()
              .mapToObj(
                  unused -> {
                    Kit.sleep(1);
                    return base();
                  })
              .toList();
      assertThat(seen).containsOnly(priority);
    }
  }

  static void asynchronousStagesHaveThePriorityOfTheChain() throws Exception {
    var probe = new Probe();
    var go = new CountDownLatch(1);
    become(2);
    var unused = CompletableFuture.runAsync(() -> pass(go)).thenRunAsync(probe).thenRunAsync(probe);
    become(5);
    go.countDown();
    assertThat(probe.next(2)).containsOnly(2);
  }

  static void aStageHasThePriorityOfWhoeverHandsItToTheExecutor() throws Exception {
    var probe = new Probe();
    var source = new CompletableFuture<String>();
    var unused = source.thenRunAsync(probe);
    become(8);
    source.complete("value");
    assertThat(probe.next(1)).containsOnly(8);
  }

  static void aBorrowedPriorityIsNotPassedOn() throws Exception {
    var probe = new Probe();
    ExecutorService pool = Executors.newFixedThreadPool(1);
    try (var closing = new Closing(pool)) {
      Actor low =
          Kit.virtual(
              "low",
              2,
              () -> {
                await("a sponsor", () -> Sponsor.effectivePriority(Thread.currentThread()) == 9);
                pool.execute(probe);
              });
      Kit.virtual("urgent", 9, low::join).awaitEnd();
      assertThat(probe.next(1)).containsOnly(2);
    }
  }

  static void aWorkerWithAPriorityOfItsOwnKeepsIt() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(1, ThreadKind.PLATFORM.at(3));
    try (var closing = new Closing(pool)) {
      become(8);
      assertThat(pool.submit(FollowingScenarios::base).get()).isEqualTo(3);
    }
  }

  static void oneRunnableHasThePriorityOfEachSubmission() throws Exception {
    var probe = new Probe();
    List<Integer> priorities = IntStream.range(0, 200).mapToObj(i -> 1 + i * 7 % 10).toList();
    try (var pool = new Plugged(new LinkedBlockingQueue<>())) {
      for (int priority : priorities) {
        become(priority);
        pool.execute(probe);
      }
    }
    assertThat(probe.seen).containsExactlyElementsOf(priorities);
  }

  static void aForkJoinTaskThatIsUsedAgainHasItsLatestPriority() throws Exception {
    var probe = new Probe();
    ForkJoinTask<?> task = ForkJoinTask.adapt(probe);
    var pool = new ForkJoinPool(1);
    try (var closing = new Closing(pool)) {
      for (int priority : List.of(5, 5, 8, 5, 2)) {
        become(priority);
        pool.execute(task);
        await("the task is done", task::isDone);
        task.reinitialize();
      }
    }
    assertThat(probe.seen).containsExactly(5, 5, 8, 5, 2);
  }

  static void aRejectedSubmissionTakesNoOthersPriority() throws Exception {
    var probe = new Probe();
    var pool = new Plugged(new ArrayBlockingQueue<>(1));
    become(2);
    pool.execute(probe);
    become(8);
    assertThatThrownBy(() -> pool.execute(probe)).isInstanceOf(RejectedExecutionException.class);
    pool.unplug();
    assertThat(probe.next(1)).containsOnly(2);
    become(4);
    pool.execute(probe);
    assertThat(probe.next(1)).containsOnly(4);
    pool.close();
  }

  static void aTaskThatTheRejectionHandlerQueuesKeepsItsPriority() throws Exception {
    var probe = new Probe();
    try (var pool = new Plugged(new Reluctant())) {
      pool.setRejectedExecutionHandler((task, full) -> ((Reluctant) pool.getQueue()).force(task));
      become(2);
      pool.execute(probe);
      become(8);
      pool.execute(() -> probe.run());
    }
    assertThat(probe.seen).containsExactly(2, 8);
  }

  static void tasksKeepTheirIdentity() throws Exception {
    var finished = new LinkedBlockingQueue<Runnable>();
    var pool =
        new Plugged(new LinkedBlockingQueue<>()) {
          @Override
          protected void afterExecute(Runnable task, Throwable thrown) {
            finished.add(task);
          }
        };
    Runnable removed = new Probe();
    Runnable run = new Probe();
    Runnable drained = new Probe();
    var reached = new CountDownLatch(1);
    become(8);
    pool.execute(removed);
    pool.execute(run);
    pool.execute(
        () -> {
          reached.countDown();
          pass(new CountDownLatch(1));
        });
    pool.execute(drained);
    assertThat(pool.remove(removed)).isTrue();
    pool.unplug();
    reached.await();
    assertThat(finished).contains(run).doesNotContain(removed);
    assertThat(pool.shutdownNow()).containsExactly(drained);
  }

  static void aPriorityQueueKeepsItsOwnOrder() {
    List<Integer> order = new CopyOnWriteArrayList<>();
    try (var pool = new Plugged(new PriorityBlockingQueue<>())) {
      for (int rank : List.of(3, 1, 4, 2)) {
        become(2 * rank);
        pool.execute(new Ranked(rank, order));
      }
    }
    assertThat(order).containsExactly(1, 2, 3, 4);
  }

  static void aFinishedTaskIsNotKept() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(1);
    try (var closing = new Closing(pool)) {
      become(8);
      var probe = new Probe();
      pool.execute(probe);
      probe.next(1);
      var reference = new WeakReference<>(probe);
      probe = null;
      await(
          "the task is collected",
          () -> {
            System.gc();
            return reference.refersTo(null);
          });
    }
  }

  private static void pass(CountDownLatch latch) {
    Plugged.pass(latch);
  }

  private static void become(int priority) {
    Thread.currentThread().setPriority(priority);
  }

  private static int base() {
    return Sponsor.basePriority(Thread.currentThread());
  }
}
