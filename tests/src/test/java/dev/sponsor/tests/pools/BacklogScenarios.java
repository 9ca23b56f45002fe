package dev.sponsor.tests.pools;

import static dev.sponsor.tests.Kit.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.api.Tasks;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/** The order in which queued tasks start. A rule names the workers called "ordered". */
final class BacklogScenarios {
  private static final String ORDERED = "ordered";
  private static final int BACKLOG = 1000;
  private static final int URGENT = -1;

  private BacklogScenarios() {}

  static void anUrgentTaskPassesTheBacklog() {
    for (BlockingQueue<Runnable> queue :
        List.<BlockingQueue<Runnable>>of(
            new LinkedBlockingQueue<>(), new ArrayBlockingQueue<>(2 * BACKLOG))) {
      var started = new ConcurrentLinkedQueue<Integer>();
      try (var pool = new Plugged(queue, ORDERED)) {
        fill(pool, started);
      }
      assertPassed(started);
    }
  }

  static void aPoolWithNoRuleKeepsItsOrder() {
    var started = new ConcurrentLinkedQueue<Integer>();
    try (var pool = new Plugged(new LinkedBlockingQueue<>())) {
      fill(pool, started);
    }
    assertThat(started).hasSize(BACKLOG + 1).last().isEqualTo(URGENT);
    assertThat(List.copyOf(started).subList(0, BACKLOG)).isSorted();
  }

  static void aTaskThatTheRejectionHandlerQueuesPassesToo() {
    var started = new ConcurrentLinkedQueue<Integer>();
    var queue = new Reluctant();
    try (var pool = new Plugged(queue, ORDERED)) {
      pool.setRejectedExecutionHandler((task, full) -> queue.force(task));
      fill(pool, started);
    }
    assertPassed(started);
  }

  static void aDueTaskPassesTheBacklogOfAScheduledPool() {
    var started = new ConcurrentLinkedQueue<Integer>();
    var pool = new ScheduledThreadPoolExecutor(1, Tasks.kind().named(ORDERED));
    try (var closing = new Closing(pool)) {
      CountDownLatch plug = Plugged.plug(pool);
      Thread.currentThread().setPriority(10);
      Future<?> later = pool.schedule(() -> started.add(-2), 1, TimeUnit.HOURS);
      fill(
          task -> assertThat(pool.schedule(task, 1, TimeUnit.MILLISECONDS).isDone()).isFalse(),
          started);
      Kit.sleep(2);
      plug.countDown();
      await("the due tasks have run", () -> started.size() > BACKLOG);
      assertThat(later.cancel(false)).isTrue();
    }
    assertPassed(started);
  }

  static void anUrgentPeriodicTaskPassesEachTimeAndNeverRunsEarly() {
    var low = new AtomicInteger();
    List<Long> starts = new CopyOnWriteArrayList<>();
    long period = TimeUnit.MILLISECONDS.toNanos(5);
    var pool = new ScheduledThreadPoolExecutor(2, Tasks.kind().named(ORDERED));
    Thread.currentThread().setPriority(1);
    for (int i = 0; i < BACKLOG; i++) {
      pool.execute(
          () -> {
            LockSupport.parkNanos(period);
            low.incrementAndGet();
          });
    }
    Thread.currentThread().setPriority(9);
    var unused =
        pool.scheduleWithFixedDelay(
            () -> starts.add(System.nanoTime()), 0, period, TimeUnit.NANOSECONDS);
    await("ten runs", () -> starts.size() >= 10);
    assertThat(low.get()).isLessThan(BACKLOG - 2);
    pool.shutdownNow();
    for (int i = 1; i < 10; i++) {
      assertThat(starts.get(i) - starts.get(i - 1)).isGreaterThanOrEqualTo(period);
    }
  }

  static void tasksStartByPriorityAndThenByAge() {
    var started = new ConcurrentLinkedQueue<Integer>();
    try (var pool = new Plugged(new LinkedBlockingQueue<>(), ORDERED)) {
      for (int i = 0; i < 30; i++) {
        int priority = 1 + i * 7 % 10;
        int rank = 100 * (10 - priority) + i;
        Thread.currentThread().setPriority(priority);
        pool.execute(() -> started.add(rank));
      }
    }
    assertThat(List.copyOf(started)).hasSize(30).isSorted();
  }

  static void aLowTaskThatAnUrgentThreadWaitsForPassesTheOthers() {
    var started = new ConcurrentLinkedQueue<Integer>();
    try (var pool = new Plugged(new LinkedBlockingQueue<>(), ORDERED)) {
      addLowTasks(pool, started);
      Future<?> wanted = pool.submit(() -> started.add(URGENT));
      Thread.currentThread().setPriority(5);
      Tasks.waiter("urgent", 9, wanted::get);
      // Long enough for the model to learn of a wait that keeps nobody off the CPU.
      Kit.sleep(20);
    }
    assertPassed(started);
  }

  static void aQueueWithItsOwnWayOfTakingIsNotPassed() {
    var started = new ConcurrentLinkedQueue<Integer>();
    var taken = new AtomicInteger();
    BlockingQueue<Runnable> queue =
        new LinkedBlockingQueue<>() {
          @Override
          public Runnable take() throws InterruptedException {
            Runnable task = super.take();
            taken.incrementAndGet();
            return task;
          }
        };
    try (var pool = new Plugged(queue, ORDERED)) {
      fill(pool, started);
      pool.unplug();
      await("every task has started", () -> started.size() > BACKLOG);
    }
    assertThat(taken).hasValue(BACKLOG + 1);
  }

  static void aRemovedTaskDoesNotRun() {
    var started = new ConcurrentLinkedQueue<Integer>();
    try (var pool = new Plugged(new LinkedBlockingQueue<>(), ORDERED)) {
      addLowTasks(pool, started);
      Runnable urgent = () -> started.add(URGENT);
      Thread.currentThread().setPriority(9);
      pool.execute(urgent);
      assertThat(pool.getQueue().remove(urgent)).isTrue();
    }
    assertThat(started).hasSize(BACKLOG).doesNotContain(URGENT);
  }

  static void aStreamOfUrgentTasksDoesNotStarveTheOldest() {
    var served = new AtomicBoolean();
    var pool = new Plugged(new LinkedBlockingQueue<>(), ORDERED);
    Thread.currentThread().setPriority(1);
    pool.execute(() -> served.set(true));
    Thread.currentThread().setPriority(9);
    pool.execute(
        new Runnable() {
          @Override
          public void run() {
            if (!served.get()) {
              Kit.sleep(1);
              pool.execute(this);
            }
          }
        });
    pool.unplug();
    await("the low task runs", served::get);
    pool.close();
  }

  private static void fill(Executor pool, Queue<Integer> started) {
    addLowTasks(pool, started);
    Thread.currentThread().setPriority(9);
    pool.execute(() -> started.add(URGENT));
  }

  private static void addLowTasks(Executor pool, Queue<Integer> started) {
    Thread.currentThread().setPriority(1);
    IntStream.range(0, BACKLOG).forEach(i -> pool.execute(() -> started.add(i)));
  }

  private static void assertPassed(Queue<Integer> started) {
    assertThat(List.copyOf(started).indexOf(URGENT)).as("tasks before the urgent one").isZero();
    assertThat(List.copyOf(started)).hasSize(BACKLOG + 1).isSorted();
  }
}
