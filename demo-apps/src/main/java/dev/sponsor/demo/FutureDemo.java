package dev.sponsor.demo;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** An urgent thread joins a future that depends on one which a low thread is computing. */
public final class FutureDemo {

  private FutureDemo() {}

  /** Plays the demo and prints the waits. */
  public static void main(String[] args) {
    Rounds.play(FutureDemo::arrange);
  }

  private static Round.Step arrange(Round round) {
    Executor background = task -> round.low("prefetcher", task::run);
    CompletableFuture<String> quote =
        CompletableFuture.supplyAsync(round::slowWork, background).thenApply(Long::toHexString);
    return quote::join;
  }
}
