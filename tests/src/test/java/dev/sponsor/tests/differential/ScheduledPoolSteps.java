package dev.sponsor.tests.differential;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Shuts a scheduled pool down around delayed and periodic tasks. Each task is either due or an hour
 * away, and a periodic one ends after a number of runs, so no outcome depends on the clock.
 */
final class ScheduledPoolSteps {
  private static final long FAR_MICROS = HOURS.toMicros(1);

  private enum Repeat {
    NEVER,
    AT_FIXED_RATE,
    WITH_FIXED_DELAY
  }

  private enum End {
    RUN_WHAT_IS_DUE,
    SHUTDOWN,
    SHUTDOWN_NOW
  }

  private enum LastRun {
    THROWS,
    IS_CANCELLED,
    MEETS_SHUTDOWN,
    MEETS_SHUTDOWN_NOW
  }

  private record Task(ScheduledFuture<?> future, AtomicInteger runs, boolean far) {}

  private final Step step;
  private final ScheduledThreadPoolExecutor pool;
  private final List<Task> tasks = new CopyOnWriteArrayList<>();

  private ScheduledPoolSteps(Step step) {
    this.step = step;
    pool = new ScheduledThreadPoolExecutor(step.between(1, 4), step.choose(Workers.class));
    step.note("workers", pool.getCorePoolSize());
    pool.setRemoveOnCancelPolicy(step.choose("remove on cancel"));
  }

  static void fillAndEnd(Step step) {
    new ScheduledPoolSteps(step).fillAndEnd();
  }

  static void endPeriodicTask(Step step) {
    new ScheduledPoolSteps(step).endPeriodicTask();
  }

  private void fillAndEnd() {
    pool.setExecuteExistingDelayedTasksAfterShutdownPolicy(step.choose("keep delayed"));
    pool.setContinueExistingPeriodicTasksAfterShutdownPolicy(step.choose("keep periodic"));
    Gate gate = new Gate();
    for (int i = 0; i < pool.getCorePoolSize(); i++) {
      pool.execute(gate::pass);
    }
    gate.awaitArrivals(pool.getCorePoolSize());
    for (int left = step.between(2, 8); left > 0; left--) {
      scheduleAny();
    }
    List<Call> waiters = new ArrayList<>();
    for (int left = step.between(0, 3); left > 0; left--) {
      int number = step.between(0, tasks.size() - 1);
      ScheduledFuture<?> future = tasks.get(number).future();
      if (step.oneIn(2)) {
        step.note("cancel " + number, future.cancel(step.oneIn(2)));
      } else {
        waiters.add(step.call("get " + number, future::get).awaitParked());
      }
    }
    List<ScheduledFuture<?>> due =
        tasks.stream().filter(task -> !task.far()).<ScheduledFuture<?>>map(Task::future).toList();
    Await.until("all are due", () -> due.stream().allMatch(f -> f.getDelay(NANOSECONDS) <= 0));
    step.note("queued", pool.getQueue().size());

    End end = step.choose(End.class);
    if (end == End.SHUTDOWN) {
      pool.shutdown();
      step.note("kept", pool.getQueue().size());
      scheduleAny();
    }
    if (end != End.SHUTDOWN_NOW) {
      gate.open();
      Await.until("the due tasks end", () -> due.stream().allMatch(ScheduledFuture::isDone));
    }
    List<?> returned = pool.shutdownNow();
    Await.until("the pool terminates", pool::isTerminated);
    for (Task task : tasks) {
      // Whether a cancelled task was still in the queue depends on the workers' speed.
      boolean pending = !task.future().isDone() && returned.contains(task.future());
      step.note(describe(task) + (pending ? ", returned" : ""));
      task.future().cancel(false);
    }
    waiters.forEach(step::noteOutcome);
  }

  private void endPeriodicTask() {
    LastRun last = step.choose(LastRun.class);
    int runs = step.between(1, 4);
    Gate gate = new Gate();
    schedule(
        step.oneIn(2) ? Repeat.AT_FIXED_RATE : Repeat.WITH_FIXED_DELAY,
        false,
        runs,
        last == LastRun.THROWS ? ScheduledPoolSteps::fail : gate::pass);
    Task task = tasks.get(0);
    Call waiter = step.call("get", task.future()::get);
    if (last != LastRun.THROWS) {
      gate.awaitArrivals(1);
    }
    switch (last) {
      case THROWS -> {}
      case IS_CANCELLED -> step.note("cancelled", task.future().cancel(step.oneIn(2)));
      case MEETS_SHUTDOWN -> pool.shutdown();
      case MEETS_SHUTDOWN_NOW -> step.note("returned", pool.shutdownNow().size());
    }
    gate.open();
    step.noteOutcome(waiter);
    pool.shutdown();
    Await.until("the pool terminates", pool::isTerminated);
    step.note(describe(task));
  }

  private void scheduleAny() {
    Repeat repeat = step.draw(Repeat.class);
    schedule(repeat, step.oneIn(4), step.between(1, 3), ScheduledPoolSteps::fail);
  }

  private void schedule(Repeat repeat, boolean far, int lastRun, Runnable onLastRun) {
    long delay = far ? FAR_MICROS : step.between(0, 300);
    long period = step.between(1, 300);
    AtomicInteger runs = new AtomicInteger();
    Runnable work =
        () -> {
          if (runs.incrementAndGet() == lastRun) {
            onLastRun.run();
          }
        };
    step.noteOutcome(
        step.call(
            "schedule " + (far ? "far " : "due ") + repeat,
            () -> tasks.add(new Task(submit(repeat, work, delay, period), runs, far))));
  }

  private ScheduledFuture<?> submit(Repeat repeat, Runnable work, long delay, long period) {
    return switch (repeat) {
      case NEVER -> pool.schedule(work, delay, MICROSECONDS);
      case AT_FIXED_RATE -> pool.scheduleAtFixedRate(work, delay, period, MICROSECONDS);
      case WITH_FIXED_DELAY -> pool.scheduleWithFixedDelay(work, delay, period, MICROSECONDS);
    };
  }

  private String describe(Task task) {
    return "task %d: %s after %s runs"
        .formatted(tasks.indexOf(task), Call.stateOf(task.future()), task.runs());
  }

  private static void fail() {
    throw new ArithmeticException();
  }
}
