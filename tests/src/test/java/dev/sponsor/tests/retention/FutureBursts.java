package dev.sponsor.tests.retention;

import static dev.sponsor.tests.retention.Bursts.MANY;
import static dev.sponsor.tests.retention.Bursts.WAIT_MILLIS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports.Closing;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeoutException;

/** Completable futures and their stages, made by a thread that outlives them. */
final class FutureBursts {
  private FutureBursts() {}

  static void asyncFutures(Bursts bursts) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(1);
    try (var closing = new Closing(pool)) {
      bursts.check(
          MANY,
          size -> {
            List<CompletableFuture<Integer>> futures = new ArrayList<>();
            for (int i = 0; i < size; i++) {
              futures.add(CompletableFuture.supplyAsync(() -> 1, pool).thenApply(n -> n + 1));
            }
            Collections.reverse(futures);
            futures.forEach(CompletableFuture::join);
          });
    }
  }

  static void futuresCompletedByHand(Bursts bursts) throws Exception {
    bursts.check(
        MANY,
        size -> {
          List<CompletableFuture<Integer>> futures = new ArrayList<>();
          for (int i = 0; i < size; i++) {
            futures.add(new CompletableFuture<>());
          }
          for (CompletableFuture<Integer> future : futures) {
            future.complete(1);
          }
        });
  }

  static void futuresNeverCompleted(Bursts bursts) throws Exception {
    bursts.checkEach(
        MANY,
        () -> {
          CompletableFuture<Integer> source = new CompletableFuture<>();
          return List.of(source, source.thenApply(n -> n + 1));
        });
  }

  static void chainLeftPending(Bursts bursts) throws Exception {
    bursts.check(MANY, size -> chain(new CompletableFuture<>(), size).isDone());
  }

  static void chainAwaitedAndLeftPending(Bursts bursts) throws Exception {
    bursts.check(MANY, size -> awaitInVain(chain(new CompletableFuture<>(), size)));
  }

  static void chainAwaitedAndCompleted(Bursts bursts) throws Exception {
    // The last stage of a finished chain refers to no other, so a program may keep it.
    List<CompletableFuture<Integer>> results = new ArrayList<>();
    bursts.check(
        MANY,
        size -> {
          CompletableFuture<Integer> first = new CompletableFuture<>();
          results.add(chain(first, size));
          awaitInVain(results.get(results.size() - 1));
          first.complete(0);
        });
  }

  private static CompletableFuture<Integer> chain(CompletableFuture<Integer> first, int length) {
    CompletableFuture<Integer> last = first;
    for (int i = 0; i < length; i++) {
      last = last.thenApply(n -> n + 1);
    }
    return last;
  }

  private static void awaitInVain(CompletableFuture<Integer> future)
      throws InterruptedException, ExecutionException {
    try (var scope = Sponsor.at(9)) {
      throw new AssertionError("Completed with " + future.get(WAIT_MILLIS, MILLISECONDS));
    } catch (TimeoutException expected) {
      // The wait was only to make the agent follow the chain.
    }
  }
}
