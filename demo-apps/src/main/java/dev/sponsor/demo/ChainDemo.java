package dev.sponsor.demo;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * An urgent thread waits for a monitor, whose holder waits for a lock, whose holder waits for a
 * future. The thread that must run is three waits away.
 */
public final class ChainDemo {
  private final Lock prices = new ReentrantLock();
  private final CompletableFuture<Long> rate;

  private ChainDemo(CompletableFuture<Long> rate) {
    this.rate = rate;
  }

  /** Plays the demo and prints the waits. */
  public static void main(String[] args) {
    Rounds.play(ChainDemo::arrange);
  }

  private static Round.Step arrange(Round round) {
    Executor background = task -> round.low("rate-fetcher", task::run);
    ChainDemo shop = new ChainDemo(CompletableFuture.supplyAsync(round::slowWork, background));
    round.low("repricer", shop::price);
    round.low("cataloguer", shop::catalogue);
    return shop::catalogue;
  }

  private synchronized String catalogue() {
    return "price: " + price();
  }

  private long price() {
    prices.lock();
    try {
      return rate.join();
    } finally {
      prices.unlock();
    }
  }
}
