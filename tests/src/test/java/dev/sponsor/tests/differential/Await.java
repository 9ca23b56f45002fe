package dev.sponsor.tests.differential;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Waits that sponsor nobody. A run has thousands, so they look more often than the kit's do. */
final class Await {
  static final Duration PATIENCE = Duration.ofSeconds(20);

  private static final long PAUSE_NANOS = 50_000;

  private Await() {}

  static void until(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        throw new AssertionError("Timed out waiting until " + what);
      }
      pause();
    }
  }

  /** Gives other threads a chance to do wrong. No outcome may depend on how long it takes. */
  static void pause() {
    LockSupport.parkNanos(PAUSE_NANOS);
  }
}
