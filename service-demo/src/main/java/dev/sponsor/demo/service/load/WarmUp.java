package dev.sponsor.demo.service.load;

import java.io.IOException;
import java.time.Duration;

/**
 * Gets the shop's code compiled. It sends one request at a time, because a saturated machine would
 * leave the compiler threads next to no CPU.
 */
final class WarmUp {
  /** The JIT is quiet in a second in which it compiles for less than this. */
  static final int QUIET_MILLIS = 50;

  private static final long SECOND = Duration.ofSeconds(1).toNanos();

  /** Enough that the checkout's methods reach the top tier about when the export's loops do. */
  private static final int CHECKOUTS_AN_EXPORT = 200;

  private final int port;
  private final Workload workload;
  private long urgentSerial;
  private long backgroundSerial;

  WarmUp(int port, Workload workload) {
    this.port = port;
    this.workload = workload;
  }

  /** Runs for one second, and returns the milliseconds for which the JIT compiled. */
  long second() throws IOException {
    long compiledBefore = ShopClient.status(port, false).compileMillis();
    try (ShopClient client = new ShopClient(port)) {
      long start = System.nanoTime();
      while (System.nanoTime() - start < SECOND) {
        if (!workload.backgroundSleeps()) {
          client.send(workload.backgroundRequest(backgroundSerial++));
        }
        for (int i = 0; i < CHECKOUTS_AN_EXPORT && System.nanoTime() - start < SECOND; i++) {
          client.send(workload.urgentRequest(urgentSerial++));
        }
      }
    }
    return ShopClient.status(port, false).compileMillis() - compiledBefore;
  }
}
