package dev.sponsor.demo.service.load;

import java.io.IOException;

/** Loads one shop a second at a time, so that several shops can take turns at the machine. */
public final class Slices {
  private final int port;
  private final Load second;
  private final WarmUp warmUp;

  /**
   * What one saturated second measured.
   *
   * @param exportMillis the slice's length, until its last export ended, over its exports
   * @param compileMillis how long the shop's JIT compiled in it
   */
  public record Slice(double exportMillis, long compileMillis) {}

  /** Takes the checkouts a second and the exports in flight, as in {@link Load}. */
  public Slices(ShopProcess shop, int rate, int exporters) {
    port = shop.port();
    second = new Load(rate, exporters, 0, 1, 0);
    warmUp = new WarmUp(port);
  }

  /**
   * Warms the shop for three seconds, and returns whether its JIT was quiet. Two seconds of single
   * requests leave the compiler a core, and one of the full load takes the paths of contention.
   */
  public boolean warmUp() throws IOException, InterruptedException {
    long compiled = warmUp.second() + warmUp.second() + saturate().compileMillis();
    return compiled < 3L * WarmUp.QUIET_MILLIS;
  }

  /** Sends the full load for a second, and fails if any request does. */
  public Slice saturate() throws IOException, InterruptedException {
    long compiledBefore = ShopClient.status(port, false).compileMillis();
    Traffic traffic = new Traffic(port, second, 0);
    traffic.start();
    traffic.join();
    if (traffic.failures() > 0) {
      throw new IOException(traffic.failures() + " requests failed");
    }
    long compiled = ShopClient.status(port, false).compileMillis() - compiledBefore;
    return new Slice(traffic.millisAnExport(), compiled);
  }
}
