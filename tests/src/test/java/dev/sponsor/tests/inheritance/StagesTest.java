package dev.sponsor.tests.inheritance;

import static dev.sponsor.tests.inheritance.Cases.each;
import static dev.sponsor.tests.inheritance.Cases.eachKind;
import static java.util.concurrent.CompletableFuture.allOf;
import static java.util.concurrent.CompletableFuture.anyOf;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** A waiter for a future sponsors its producer, through every kind of dependent stage. */
@Isolated
@OnEveryJdk
class StagesTest {
  @TestFactory
  Stream<DynamicTest> stages() {
    return Scenarios.run(Jvm.withAgent(), Stages.class);
  }

  /** A thread at priority 1 that computes a future until it is closed. */
  private static final class Producer implements AutoCloseable {
    final Puppet puppet = new Puppet("producer", 1);
    final CompletableFuture<String> future;
    private volatile boolean finished;

    Producer() {
      future = CompletableFuture.supplyAsync(this::compute, work -> puppet.block(work::run));
    }

    private String compute() {
      Kit.await("the producer may finish", () -> finished);
      return "value";
    }

    void finish() {
      finished = true;
      puppet.awaitIdle();
    }

    @Override
    public void close() {
      finish();
      puppet.close();
    }
  }

  static final class Stages {
    private static Map<String, Function<CompletableFuture<String>, CompletableFuture<?>>> unary() {
      Map<String, Function<CompletableFuture<String>, CompletableFuture<?>>> stages =
          new LinkedHashMap<>();
      stages.put("itself", f -> f);
      stages.put("thenApply", f -> f.thenApply(String::length));
      stages.put("thenApplyAsync", f -> f.thenApplyAsync(String::length));
      stages.put("thenAccept", f -> f.thenAccept(unused -> {}));
      stages.put("thenRun", f -> f.thenRun(() -> {}));
      stages.put("thenRunAsync", f -> f.thenRunAsync(() -> {}));
      stages.put("handle", f -> f.handle((value, failure) -> value));
      stages.put("whenComplete", f -> f.whenComplete((value, failure) -> {}));
      stages.put("exceptionally", f -> f.exceptionally(unused -> ""));
      stages.put(
          "exceptionallyCompose", f -> f.exceptionallyCompose(unused -> completedFuture("")));
      stages.put("thenCompose's source", f -> f.thenCompose(CompletableFuture::completedFuture));
      stages.put("thenCompose's result", f -> completedFuture("").thenCompose(unused -> f));
      stages.put(
          "thenComposeAsync's result", f -> completedFuture("").thenComposeAsync(unused -> f));
      stages.put("copy", CompletableFuture::copy);
      stages.put("minimal", f -> f.minimalCompletionStage().toCompletableFuture());
      stages.put("orTimeout", f -> f.copy().orTimeout(1, DAYS));
      stages.put("half-done thenCombine", f -> completedFuture("").thenCombine(f, String::concat));
      stages.put("allOf one", f -> allOf(f));
      stages.put("anyOf one", f -> anyOf(f));
      stages.put(
          "several", f -> allOf(f.thenApply(String::trim).handle((v, failure) -> v), f).copy());
      return stages;
    }

    static void oneSource() {
      each(
          unary().keySet(),
          name -> {
            try (Producer producer = new Producer();
                Puppet urgent = new Puppet("urgent", 9)) {
              CompletableFuture<?> stage = unary().get(name).apply(producer.future);
              producer.puppet.is(1);
              urgent.block(stage::join);
              producer.puppet.expect(9);
              producer.finish();
              urgent.awaitIdle();
              producer.puppet.is(1);
            }
          });
    }

    static void twoSources() {
      Map<
              String,
              BiFunction<
                  CompletableFuture<String>, CompletableFuture<String>, CompletableFuture<?>>>
          stages = new LinkedHashMap<>();
      stages.put("both: thenCombine", (f, g) -> f.thenCombine(g, String::concat));
      stages.put("both: thenAcceptBoth", (f, g) -> f.thenAcceptBoth(g, (left, right) -> {}));
      stages.put("both: runAfterBothAsync", (f, g) -> f.runAfterBothAsync(g, () -> {}));
      stages.put("both: allOf", (f, g) -> allOf(f, completedFuture(""), g));
      stages.put("applyToEither", (f, g) -> f.applyToEither(g, String::length));
      stages.put("acceptEither", (f, g) -> f.acceptEither(g, unused -> {}));
      stages.put("runAfterEither", (f, g) -> f.runAfterEither(g, () -> {}));
      stages.put("anyOf", (f, g) -> anyOf(f, g));
      each(
          stages.keySet(),
          name -> {
            try (Producer one = new Producer();
                Producer other = new Producer();
                Puppet urgent = new Puppet("urgent", 9)) {
              urgent.block(stages.get(name).apply(one.future, other.future)::get);
              one.puppet.expect(9);
              other.puppet.expect(9);
              one.finish();
              one.puppet.is(1);
              if (name.startsWith("both")) {
                other.puppet.is(9);
              } else {
                urgent.awaitIdle();
                other.puppet.is(1);
              }
            }
          });
    }

    static void theSponsorshipMovesOnToTheComposedFuture() {
      try (Producer first = new Producer();
          Producer second = new Producer();
          Puppet urgent = new Puppet("urgent", 9)) {
        urgent.block(first.future.thenCompose(unused -> second.future)::join);
        first.puppet.expect(9);
        second.puppet.is(1);
        first.finish();
        second.puppet.expect(9);
        first.puppet.is(1);
      }
    }

    static void aWaiterThatGivesUpSponsorsNoMore() {
      eachKind(
          kind -> {
            try (Producer producer = new Producer();
                Puppet urgent = new Puppet(kind, "urgent", 9)) {
              CompletableFuture<String> stage = producer.future.copy();
              urgent.run(() -> fails(() -> stage.get(20, MILLISECONDS), TimeoutException.class));
              producer.puppet.is(1);
              for (boolean cancel : List.of(false, true)) {
                Class<?> failure =
                    cancel ? CancellationException.class : InterruptedException.class;
                urgent.block(() -> fails(() -> stage.get(1, DAYS), failure));
                producer.puppet.expect(9);
                if (cancel) {
                  stage.cancel(false);
                } else {
                  urgent.thread().interrupt();
                }
                urgent.awaitIdle();
                producer.puppet.is(1);
              }
            }
          });
    }

    private static void fails(Kit.Body body, Class<?> failure) {
      assertThatThrownBy(body::run).isInstanceOf(failure);
    }
  }
}
