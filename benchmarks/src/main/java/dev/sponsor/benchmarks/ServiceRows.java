package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.Row.Metric;
import dev.sponsor.demo.service.load.Load;
import dev.sponsor.demo.service.load.Outcome;
import dev.sponsor.demo.service.load.ShopProcess;
import dev.sponsor.demo.service.load.ShopProcess.Threads;
import java.io.IOException;
import java.util.List;

/** The demo service's throughput and start-up, under its own configuration file. */
final class ServiceRows {
  private static final String TIME = "time";
  private static final int CHECKOUT_RATE = 50;

  /** Enough to fill the cores, and few enough to leave the JIT some CPU in a short run. */
  private static final int EXPORTERS =
      Math.min(128, 2 * Runtime.getRuntime().availableProcessors());

  private ServiceRows() {}

  static List<Row> all(Agents agents, Effort effort) throws IOException {
    String config = "config=" + ShopProcess.rules();
    int seconds = effort.pick(0, 8, 40);
    Load load = new Load(CHECKOUT_RATE, EXPORTERS, seconds, Math.max(1, seconds / 2), 0);
    return List.of(
        new Row(
            "service/virtual",
            effort.pick(1, 1, 2),
            agents.compare(flags -> Row.Trial.whole(into -> throughput(flags, load, into)), config),
            List.of(new Metric(TIME, "ms", Target.times(1.05)))),
        new Row(
            "start-service",
            effort.pick(1, 5, 12),
            agents.compare(flags -> Row.Trial.whole(into -> startUp(flags, into)), config),
            List.of(new Metric(TIME, "ms", Target.times(1.3)))));
  }

  private static void throughput(List<String> flags, Load load, Samples into)
      throws IOException, InterruptedException {
    try (ShopProcess shop = ShopProcess.start(Threads.VIRTUAL, flags)) {
      Outcome outcome = shop.measure(load);
      shop.log().forEach(System.err::println);
      if (outcome.failures() > 0) {
        throw new IOException(outcome.failures() + " requests failed");
      }
      outcome.exportsBySecond().forEach(exports -> into.add(TIME, 1e3 / exports));
    }
  }

  private static void startUp(List<String> flags, Samples into) throws IOException {
    long start = System.nanoTime();
    try (ShopProcess shop = ShopProcess.start(Threads.POOL, flags)) {
      into.add(TIME, (System.nanoTime() - start) / 1e6);
      shop.log().forEach(System.err::println);
    }
  }
}
