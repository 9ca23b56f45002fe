package dev.sponsor.tests.differential;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;

/**
 * Works on a pool's queue while every worker is busy, and then shuts the pool down or resizes it.
 * Nothing leaves the queue for a worker until that end, so the order of admission does not matter.
 */
final class PoolSteps {
  private enum Policy {
    ABORT,
    CALLER_RUNS,
    DISCARD,
    DISCARD_OLDEST
  }

  private enum End {
    SHUTDOWN,
    SHUTDOWN_NOW,
    SHRINK,
    GROW
  }

  private final Step step;
  private final ThreadPoolExecutor pool;
  private final List<Runnable> tasks = new ArrayList<>();
  private final List<Call> waiters = new ArrayList<>();
  private final Queue<String> runs = new ConcurrentLinkedQueue<>();
  private final Gate firstTasks = new Gate();
  private final Gate queuedTasks = new Gate();
  private volatile Gate gate = firstTasks;

  private PoolSteps(Step step) {
    this.step = step;
    int core = step.between(1, 4);
    int most = core + step.between(0, 2);
    int capacity = step.between(2, 10);
    step.note("core %d, most %d, capacity %d".formatted(core, most, capacity));
    BlockingQueue<Runnable> queue =
        step.choose("array")
            ? new ArrayBlockingQueue<>(capacity)
            : new LinkedBlockingQueue<>(capacity);
    pool = new ThreadPoolExecutor(core, most, 1, HOURS, queue, step.choose(Workers.class));
    pool.setRejectedExecutionHandler(
        switch (step.choose(Policy.class)) {
          case ABORT -> new ThreadPoolExecutor.AbortPolicy();
          case CALLER_RUNS -> new ThreadPoolExecutor.CallerRunsPolicy();
          case DISCARD -> new ThreadPoolExecutor.DiscardPolicy();
          case DISCARD_OLDEST -> new ThreadPoolExecutor.DiscardOldestPolicy();
        });
  }

  static void fillAndShutDown(Step step) throws InterruptedException {
    new PoolSteps(step).fillAndEnd(step.oneIn(3) ? End.SHUTDOWN : End.SHUTDOWN_NOW);
  }

  static void fillAndResize(Step step) throws InterruptedException {
    new PoolSteps(step).fillAndEnd(step.oneIn(3) ? End.GROW : End.SHRINK);
  }

  private void fillAndEnd(End end) throws InterruptedException {
    for (int i = 0; i < pool.getCorePoolSize(); i++) {
      submit();
    }
    for (int left = step.between(3, 16); left > 0; left--) {
      operate();
    }
    step.note("workers", pool.getPoolSize());
    step.note("queued", numbers(List.copyOf(pool.getQueue())));
    step.note("terminated early", pool.awaitTermination(step.between(0, 200), MICROSECONDS));

    gate = queuedTasks;
    step.note(end);
    switch (end) {
      case SHUTDOWN -> pool.shutdown();
      case SHUTDOWN_NOW -> step.note("returned", numbers(pool.shutdownNow()));
      case SHRINK -> shrink(step.between(1, pool.getPoolSize()));
      case GROW -> grow(pool.getMaximumPoolSize() + step.between(1, 3));
    }
    // An open gate would race with the interrupts.
    if (end != End.SHUTDOWN_NOW) {
      firstTasks.open();
    }
    queuedTasks.open();
    pool.shutdown();
    Await.until("the pool terminates", pool::isTerminated);

    step.note("runs", runs.stream().sorted().toList());
    for (Runnable task : tasks) {
      if (task instanceof Future<?> future) {
        step.note("task " + tasks.indexOf(task), Call.stateOf(future));
        future.cancel(false);
      }
    }
    waiters.forEach(step::noteOutcome);
  }

  private void operate() {
    int number = step.between(0, tasks.size() - 1);
    Runnable task = tasks.get(number);
    int choice = step.between(0, 29);
    if (choice < 3) {
      step.note("remove " + number, pool.remove(task));
    } else if (choice < 6 && task instanceof Future<?> future) {
      // An interrupt would free the worker of a running task.
      step.note("cancel " + number, future.cancel(pool.getQueue().contains(task)));
    } else if (choice < 9 && task instanceof Future<?> future) {
      waiters.add(step.call("get " + number, future::get).awaitParked());
    } else if (choice == 9) {
      step.note("purge");
      pool.purge();
    } else if (choice == 10 && step.choose("shut down")) {
      pool.shutdown();
    } else {
      submit();
    }
  }

  private void submit() {
    int number = tasks.size();
    boolean fails = step.oneIn(6);
    Runnable work = () -> work(number, fails);
    Runnable task = step.oneIn(2) ? work : new FutureTask<>(work, number);
    tasks.add(task);
    step.noteOutcome(
        step.call(
            "execute " + number,
            () -> {
              pool.execute(task);
              return "accepted";
            }));
    firstTasks.awaitArrivals(pool.getPoolSize());
  }

  private void work(int number, boolean fails) {
    if (!Workers.isCurrent()) {
      runs.add(number + " by its caller");
      return;
    }
    runs.add(number + (gate.pass() ? "" : " interrupted"));
    if (fails) {
      throw new ArithmeticException();
    }
  }

  private void shrink(int size) {
    int expected = Math.min(size, countRunnable());
    pool.setCorePoolSize(size);
    pool.setMaximumPoolSize(size);
    firstTasks.open();
    Await.until(
        "the extra workers leave",
        () -> pool.getPoolSize() <= size || queuedTasks.arrivals() > size);
    noteRunning(size, expected);
  }

  private void grow(int size) {
    int expected = Math.min(size - pool.getPoolSize(), countRunnable());
    pool.setMaximumPoolSize(size);
    pool.setCorePoolSize(size);
    noteRunning(size, expected);
  }

  private void noteRunning(int size, int expected) {
    queuedTasks.awaitArrivals(expected);
    Await.pause();
    step.note("queued tasks running at size " + size, queuedTasks.arrivals());
  }

  private int countRunnable() {
    return (int)
        pool.getQueue().stream()
            .filter(task -> !(task instanceof Future<?> future && future.isCancelled()))
            .count();
  }

  private List<Integer> numbers(List<Runnable> some) {
    return some.stream().map(tasks::indexOf).sorted().toList();
  }
}
