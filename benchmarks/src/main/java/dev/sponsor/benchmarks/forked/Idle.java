package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;
import java.time.Duration;

/** A JVM with nothing to do, whose CPU time is read from outside. */
public final class Idle {
  private Idle() {}

  /** Takes the number of seconds to stay alive. */
  public static void main(String[] args) throws InterruptedException {
    Background.start(Duration.ofSeconds(1));
    System.out.println("idle");
    Thread.sleep(Duration.ofSeconds(Long.parseLong(args[0])));
  }
}
