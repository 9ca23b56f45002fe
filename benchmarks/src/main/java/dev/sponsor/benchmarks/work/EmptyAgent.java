package dev.sponsor.benchmarks.work;

/** An agent that does nothing, to show what the JVM charges for having one at all. */
public final class EmptyAgent {
  private EmptyAgent() {}

  /** Does nothing. */
  public static void premain(String unusedOptions) {}
}
