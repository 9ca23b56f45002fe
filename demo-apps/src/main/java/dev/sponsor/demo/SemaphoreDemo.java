package dev.sponsor.demo;

import java.util.concurrent.Semaphore;

/** An urgent thread needs the one connection of a pool, and a low one has borrowed it. */
public final class SemaphoreDemo {

  private SemaphoreDemo() {}

  /** Plays the demo and prints the waits. */
  public static void main(String[] args) {
    Rounds.play(SemaphoreDemo::arrange);
  }

  private static Round.Step arrange(Round round) {
    Semaphore connections = new Semaphore(1);
    round.low("exporter", () -> borrowing(connections, round::slowWork));
    return () -> borrowing(connections, () -> {});
  }

  private static void borrowing(Semaphore connections, Runnable query) throws InterruptedException {
    connections.acquire();
    try {
      query.run();
    } finally {
      connections.release();
    }
  }
}
