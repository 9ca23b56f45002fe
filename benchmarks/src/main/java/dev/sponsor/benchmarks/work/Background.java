package dev.sponsor.benchmarks.work;

import java.time.Duration;

/**
 * A priority-1 and a priority-10 thread that wake now and then for a little work. With a single
 * priority the agent could skip its polls and bookkeeping, and the figures would flatter it.
 */
public final class Background {
  /** The JVM argument that makes a benchmark fail if Sponsor turns out not to be running. */
  public static final String EXPECT_SPONSOR = "-Dbench.sponsor=true";

  /** About 10 microseconds. */
  private static final int STEPS = 5_000;

  private Background() {}

  /** Starts the threads, to wake every 10 ms until the JVM ends. */
  public static void start() {
    start(Duration.ofMillis(10));
  }

  /** Starts the threads, to wake at that interval until the JVM ends. */
  public static void start(Duration interval) {
    requireExpectedAgent();
    for (int priority : new int[] {Thread.MIN_PRIORITY, Thread.MAX_PRIORITY}) {
      Kind.selected()
          .start(
              priority,
              () -> {
                while (true) {
                  Cpu.work(STEPS);
                  Thread.sleep(interval.toMillis());
                }
              });
    }
  }

  /** Fails if the agent stepped aside, which would otherwise be measured as costing nothing. */
  public static void requireExpectedAgent() {
    if (Boolean.getBoolean("bench.sponsor")) {
      try {
        Class.forName("java.lang.SponsorHooks");
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException("Sponsor is not running in this JVM", e);
      }
    }
  }
}
