package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;

/** The shortest program, for timing start-up from outside. */
public final class Hello {
  private Hello() {}

  /** Prints a greeting. */
  public static void main(String[] args) {
    Background.requireExpectedAgent();
    System.out.println("Hello");
  }
}
