package dev.sponsor.demo;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/**
 * An urgent thread takes from an empty queue. Nobody holds anything: all that points to the low
 * thread is that it has fed the queue before.
 */
public final class ProducerDemo {

  private ProducerDemo() {}

  /** Plays the demo and prints the waits. */
  public static void main(String[] args) {
    Rounds.play(ProducerDemo::arrange);
  }

  private static Round.Step arrange(Round round) {
    BlockingQueue<Long> frames = new LinkedBlockingQueue<>();
    round.low(
        "decoder",
        () -> {
          frames.put(0L);
          frames.put(round.slowWork());
        });
    return () -> {
      frames.take();
      frames.take();
    };
  }
}
