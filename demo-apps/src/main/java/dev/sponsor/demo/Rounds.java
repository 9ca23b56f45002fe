package dev.sponsor.demo;

import java.time.Duration;
import java.util.Locale;

/**
 * Plays a demo, first on an idle machine and then under load, and prints each wait. The system
 * properties {@code demo.rounds} and {@code demo.loadMillis} say how often and under how long a
 * load.
 */
final class Rounds {
  static final int COUNT = Integer.getInteger("demo.rounds", 5);
  static final Duration LOAD = Duration.ofMillis(Integer.getInteger("demo.loadMillis", 200));
  static final int HOGS = 2 * Runtime.getRuntime().availableProcessors();

  private Rounds() {}

  static void play(Round.Plot plot) {
    // The stage must keep its own appointments, whatever the load.
    Thread.currentThread().setPriority(Thread.MAX_PRIORITY);
    Thread.setDefaultUncaughtExceptionHandler(
        (unused, failure) -> {
          failure.printStackTrace();
          System.exit(1);
        });

    // The idle rounds also load the classes and warm up the JIT.
    for (int i = 0; i < 2 * COUNT; i++) {
      Round.Outcome outcome = new Round().play(plot, 0, Duration.ZERO);
      System.out.printf(Locale.ROOT, "idle: waited %.2f ms%n", outcome.millis());
    }
    for (int i = 0; i < COUNT; i++) {
      Round.Outcome outcome = new Round().play(plot, HOGS, LOAD);
      System.out.printf(
          Locale.ROOT,
          "busy: waited %.2f ms, served %s the hogs finished%n",
          outcome.millis(),
          outcome.overtookHogs() ? "before" : "after");
    }
  }
}
