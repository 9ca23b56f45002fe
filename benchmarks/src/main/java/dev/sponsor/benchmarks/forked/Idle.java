package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;

/** A JVM with nothing to do, whose CPU time is read from outside. */
public final class Idle {
  private Idle() {}

  /** Stays alive until standard input ends. */
  public static void main(String[] args) throws IOException {
    Background.start(Duration.ofSeconds(1));
    System.out.println("idle");
    System.in.transferTo(OutputStream.nullOutputStream());
  }
}
