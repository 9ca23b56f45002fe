package dev.sponsor.tests.retention;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Scenarios;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Execution;

@Execution(CONCURRENT)
class StageInputTest {
  /** The JDK's own frame keeps the function while it is interpreted. */
  @TestFactory
  Stream<DynamicTest> stages() {
    return Scenarios.run(
        Jvm.withAgent()
            .flags(
                "-Xcomp",
                "-XX:CompileCommand=quiet",
                "-XX:CompileCommand=compileonly,java.util.concurrent.CompletableFuture$AsyncSupply::*"),
        Stages.class);
  }

  static final class Stages {
    static void whatAFunctionCapturedIsFreeWhileTheNextStageRuns() {
      ExecutorService pool = Executors.newFixedThreadPool(1);
      ExecutorService forks = new ForkJoinPool(1);
      try (var closingPool = new Closing(pool);
          var closingForks = new Closing(forks)) {
        for (Executor executor : new Executor[] {pool, forks}) {
          Semaphore go = new Semaphore(0);
          CompletableFuture<Boolean> freed =
              start(go, executor)
                  .thenApply(
                      input -> {
                        System.gc();
                        return input.refersTo(null);
                      });
          go.release();
          Kit.await("the stage has run", freed::isDone);
          assertThat(freed.join()).isTrue();
        }
      }
    }

    private static CompletableFuture<Reference<Object>> start(Semaphore go, Executor executor) {
      Object input = new Object();
      return CompletableFuture.supplyAsync(
          () -> {
            go.acquireUninterruptibly();
            return new WeakReference<>(input);
          },
          executor);
    }
  }
}
