package dev.sponsor.tests.differential;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;

/** A future completes, fails or is cancelled just after some of its waiters are interrupted. */
final class FutureSteps {
  private enum TaskEnd {
    RETURN,
    THROW,
    CANCEL,
    CANCEL_AND_INTERRUPT
  }

  private enum SourceEnd {
    COMPLETE,
    FAIL,
    CANCEL,
    TIME_OUT,
    DEFAULT_ON_TIME_OUT
  }

  private enum Stage {
    APPLY,
    APPLY_ASYNC,
    COMPOSE,
    COMBINE,
    RECOVER
  }

  private FutureSteps() {}

  static void endTask(Step step) throws InterruptedException {
    TaskEnd end = step.choose(TaskEnd.class);
    CountDownLatch started = new CountDownLatch(1);
    Gate gate = new Gate();
    FutureTask<String> task =
        new FutureTask<>(
            () -> {
              started.countDown();
              gate.passKeepingInterrupt();
              if (end == TaskEnd.THROW) {
                throw new ArithmeticException();
              }
              return "result";
            });
    Call runner = step.call("run", () -> run(task));
    started.await();
    step.noteOutcome(step.call("run again", () -> run(task)));
    List<Call> waiters = awaitOneOf(step, List.of(task));

    step.interruptSome(waiters);
    if (end == TaskEnd.CANCEL || end == TaskEnd.CANCEL_AND_INTERRUPT) {
      step.note("cancelled", task.cancel(end == TaskEnd.CANCEL_AND_INTERRUPT));
    }
    gate.open();

    waiters.forEach(waiter -> step.note(waiter.name(), waiter.outcomeOfRace()));
    step.noteOutcome(runner);
    step.note("cancelled late", task.cancel(true));
    step.note("result", Call.outcomeOf(task::get));
  }

  static void endStages(Step step) {
    SourceEnd end = step.choose(SourceEnd.class);
    CompletableFuture<Integer> source = new CompletableFuture<>();
    List<CompletableFuture<Integer>> stages = new ArrayList<>(List.of(source));
    for (int left = step.between(0, 4); left > 0; left--) {
      stages.add(dependOn(step, stages));
    }
    List<Call> waiters = awaitOneOf(step, stages);
    Call joiner = step.call("join", step.oneOf(stages)::join).awaitParked();
    int micros = step.between(1, 500);

    step.interruptSome(List.of(joiner));
    step.interruptSome(waiters);
    end(source, end, micros);

    waiters.forEach(waiter -> step.note(waiter.name(), waiter.outcomeOfRace()));
    step.noteOutcome(joiner);
    step.note("stages", stages.stream().map(stage -> Call.outcomeOf(stage::get)).toList());
    step.note("completed late", source.complete(3));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It is the source itself.
  private static void end(CompletableFuture<Integer> source, SourceEnd end, int micros) {
    switch (end) {
      case COMPLETE -> source.complete(1);
      case FAIL -> source.completeExceptionally(new ArithmeticException());
      case CANCEL -> source.cancel(true);
      case TIME_OUT -> source.orTimeout(micros, MICROSECONDS);
      case DEFAULT_ON_TIME_OUT -> source.completeOnTimeout(2, micros, MICROSECONDS);
    }
  }

  private static CompletableFuture<Integer> dependOn(
      Step step, List<CompletableFuture<Integer>> stages) {
    CompletableFuture<Integer> first = step.oneOf(stages);
    CompletableFuture<Integer> second = step.oneOf(stages);
    return switch (step.choose(Stage.class)) {
      case APPLY -> first.thenApply(value -> value + 10);
      case APPLY_ASYNC -> first.thenApplyAsync(value -> value * 3);
      case COMPOSE -> first.thenCompose(unused -> second);
      case COMBINE -> first.thenCombine(second, Integer::sum);
      case RECOVER -> first.exceptionally(unused -> -1);
    };
  }

  private static List<Call> awaitOneOf(Step step, List<? extends Future<?>> futures) {
    List<Call> waiters = new ArrayList<>();
    for (int left = step.between(1, 4); left > 0; left--) {
      Future<?> future = step.oneOf(futures);
      Call waiter =
          step.oneIn(2)
              ? step.call("get", future::get)
              : step.call("timed get", () -> future.get(1, HOURS));
      waiters.add(waiter.awaitParked());
    }
    Future<?> future = step.oneOf(futures);
    int micros = step.between(0, 500);
    step.noteOutcome(
        step.oneIn(2)
            ? step.call("time-out", () -> future.get(micros, MICROSECONDS))
            : step.callInterrupted("get", future::get));
    return waiters;
  }

  private static String run(FutureTask<?> task) {
    task.run();
    return Call.stateOf(task);
  }
}
