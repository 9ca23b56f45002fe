package dev.sponsor.demo.service.load;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Loads one shop a few seconds at a time, so that several shops can take turns at the machine. */
public final class Slices {
  /** How long a call of {@link #warmUp} sends requests. */
  static final int WARM_UP_SECONDS = 3;

  private final int port;
  private final Load load;
  private final WarmUp warmUp;

  /** Takes a shop that is ready. */
  public Slices(ShopProcess shop, Load load) {
    port = shop.port();
    this.load = load;
    warmUp = new WarmUp(port, load.workload());
  }

  /**
   * Warms the shop for three seconds, and returns whether its JIT was quiet. Two seconds of single
   * requests leave the compiler a core, and one of the full load takes the paths of contention.
   */
  public boolean warmUp() throws IOException, InterruptedException {
    long compiled = warmUp.second() + warmUp.second() + saturate().compileMillis();
    return compiled < (long) WARM_UP_SECONDS * WarmUp.QUIET_MILLIS;
  }

  /** Sends the full load for a second, and fails if any request does. */
  public Slice saturate() throws IOException, InterruptedException {
    Slice slice = measure(0, 1, 0);
    if (slice.failures() > 0) {
      throw new IOException(slice.failures() + " requests failed");
    }
    return slice;
  }

  /**
   * Sends the full load, and returns when every request has been answered.
   *
   * @param settleSeconds how long pools and queues may fill before latencies count
   * @param sampleSeconds how often to collect garbage and sample heap and threads; 0 for never
   */
  Slice measure(int settleSeconds, int seconds, int sampleSeconds)
      throws IOException, InterruptedException {
    long compiledBefore = ShopClient.status(port, false).compileMillis();
    Traffic traffic = new Traffic(port, load, settleSeconds, seconds);
    traffic.start();
    List<Sample> samples = new ArrayList<>();
    for (int second = 0; sampleSeconds > 0 && second < seconds; second += sampleSeconds) {
      traffic.awaitSecond(second);
      samples.add(sample(second));
    }
    traffic.join();
    return new Slice(
        traffic.takeLatencyMicros(),
        traffic.backgroundRequests(),
        traffic.backgroundMillis(),
        ShopClient.status(port, false).compileMillis() - compiledBefore,
        traffic.failures(),
        samples);
  }

  private Sample sample(int second) throws IOException {
    ShopClient.Status status = ShopClient.status(port, true);
    Sample sample = new Sample(second, status.heapBytes() / 1e6, status.threads());
    System.err.printf(
        "%5d s  %6.1f MB after GC  %4d threads%n",
        second, sample.heapMegabytes(), sample.threads());
    return sample;
  }
}
