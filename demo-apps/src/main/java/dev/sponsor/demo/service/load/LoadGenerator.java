package dev.sponsor.demo.service.load;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.HdrHistogram.Histogram;

/** Warms a running shop up, then measures it. */
final class LoadGenerator {
  private static final int MOST_SETTLE_SECONDS = 5;

  private LoadGenerator() {}

  static Outcome run(int port, Load load) throws IOException, InterruptedException {
    WarmUp warmUp = new WarmUp(port);
    warmUp.run(load.warmUpSeconds());
    double hold = warmUp.exportHold(Math.clamp(2L * load.warmUpSeconds(), 1, 31));

    Traffic traffic =
        new Traffic(port, load, Math.min(load.warmUpSeconds() / 4, MOST_SETTLE_SECONDS));
    traffic.start();
    traffic.awaitSecond(0);
    long compiledBefore = ShopClient.status(port, false).compileMillis();
    List<Outcome.Sample> samples = sample(port, load, traffic);
    traffic.awaitSecond(load.seconds());
    long compiled = ShopClient.status(port, false).compileMillis() - compiledBefore;
    traffic.join();

    Histogram micros = traffic.takeLatencyMicros();
    return new Outcome(
        micros.getTotalCount(),
        micros.getValueAtPercentile(50) / 1e3,
        micros.getValueAtPercentile(99) / 1e3,
        micros.getMaxValue() / 1e3,
        traffic.exportRate(),
        hold,
        compiled,
        traffic.failures(),
        samples);
  }

  private static List<Outcome.Sample> sample(int port, Load load, Traffic traffic)
      throws IOException {
    List<Outcome.Sample> samples = new ArrayList<>();
    int step = load.sampleSeconds();
    for (int second = 0; step > 0 && second < load.seconds(); second += step) {
      traffic.awaitSecond(second);
      ShopClient.Status status = ShopClient.status(port, true);
      Outcome.Sample sample =
          new Outcome.Sample(second, status.heapBytes() / 1e6, status.threads());
      samples.add(sample);
      System.err.printf(
          "%5d s  %6.1f MB after GC  %4d threads%n",
          second, sample.heapMegabytes(), sample.threads());
    }
    return samples;
  }
}
