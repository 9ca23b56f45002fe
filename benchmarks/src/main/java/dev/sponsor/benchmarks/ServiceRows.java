package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.Row.Metric;
import dev.sponsor.demo.service.load.Server;
import dev.sponsor.demo.service.load.ShopProcess;
import java.io.IOException;
import java.util.List;

/** The demo service's throughput and start-up, under its own configuration file. */
final class ServiceRows {
  private static final String TIME = "time";

  private ServiceRows() {}

  static List<Row> all(Agents agents, Effort effort) throws IOException {
    String config = "config=" + ShopProcess.rules();
    int mostWarmUps = effort.pick(0, 8, 15);
    int seconds = effort.pick(1, 10, 24);
    return List.of(
        new Row(
            "service/virtual",
            effort.pick(1, 1, 2),
            agents.compare(
                flags -> into -> new ShopTurns(flags, mostWarmUps, seconds, into), config),
            List.of(
                new Metric(ShopTurns.TIME, "ms", Target.times(1.05)),
                new Metric(ShopTurns.COMPILING, "ms", Target.atMost(Double.POSITIVE_INFINITY)))),
        new Row(
            "start-service",
            effort.pick(1, 5, 12),
            agents.compare(flags -> Row.Trial.whole(into -> startUp(flags, into)), config),
            List.of(new Metric(TIME, "ms", Target.times(1.3)))));
  }

  private static void startUp(List<String> flags, Samples into) throws IOException {
    long start = System.nanoTime();
    try (ShopProcess shop = ShopProcess.start(Server.POOL, flags)) {
      into.add(TIME, (System.nanoTime() - start) / 1e6);
      shop.takeLog().forEach(System.err::println);
    }
  }
}
