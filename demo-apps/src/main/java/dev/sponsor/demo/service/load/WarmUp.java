package dev.sponsor.demo.service.load;

import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;

/**
 * Gets the shop's code compiled. It sends one request at a time, because a saturated machine would
 * leave the compiler threads next to no CPU.
 */
final class WarmUp {
  private static final long SECOND = Duration.ofSeconds(1).toNanos();

  /** Enough that the checkout's methods reach the top tier about when the export's loops do. */
  private static final int CHECKOUTS_AN_EXPORT = 200;

  /** The JIT is quiet in a second in which it compiles for less than this. */
  static final int QUIET_MILLIS = 50;

  /** One quiet second proves little: a compilation is counted only when it ends. */
  private static final int QUIET_SECONDS = 3;

  private final int port;
  private long serial;

  WarmUp(int port) {
    this.port = port;
  }

  /** Runs until the JIT is quiet, or for {@code mostSeconds}. */
  void run(int mostSeconds) throws IOException {
    int quiet = 0;
    for (int i = 0; i < mostSeconds && quiet < QUIET_SECONDS; i++) {
      quiet = second() < QUIET_MILLIS ? quiet + 1 : 0;
    }
  }

  /** Runs for one second, and returns the milliseconds for which the JIT compiled. */
  long second() throws IOException {
    long compiledBefore = ShopClient.status(port, false).compileMillis();
    try (ShopClient client = new ShopClient(port)) {
      long start = System.nanoTime();
      while (System.nanoTime() - start < SECOND) {
        client.export(serial++);
        for (int i = 0; i < CHECKOUTS_AN_EXPORT && System.nanoTime() - start < SECOND; i++) {
          client.checkout(serial++);
        }
      }
    }
    return ShopClient.status(port, false).compileMillis() - compiledBefore;
  }

  /** Returns the median milliseconds for which a lone export holds the connection and the lock. */
  double exportHold(int exports) throws IOException {
    double[] holds = new double[exports];
    try (ShopClient client = new ShopClient(port)) {
      for (int i = 0; i < exports; i++) {
        holds[i] = client.export(serial++);
      }
    }
    Arrays.sort(holds);
    return holds[exports / 2];
  }
}
