package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.Row.Metric;
import dev.sponsor.benchmarks.work.Kind;
import dev.sponsor.demo.service.load.Jdk;
import dev.sponsor.demo.service.load.Server;
import dev.sponsor.demo.service.load.ShopProcess;
import java.io.IOException;
import java.util.List;

/** The demo service's throughput and start-up, under its own configuration file. */
final class ServiceRows {
  private static final String TIME = "time";

  private ServiceRows() {}

  static List<Row> all(Jdk jdk, Agents agents, Effort effort) throws IOException {
    String config = "config=" + ShopProcess.rules();
    int mostWarmUps = effort.pick(0, 8, 15);
    int seconds = effort.pick(1, 10, 24);
    Kind kind = Row.usualKind(jdk);
    return List.of(
        new Row(
            "service/" + kind,
            kind,
            effort.pick(1, 1, 2),
            agents.compare(
                flags -> into -> new ShopTurns(jdk, kind, flags, mostWarmUps, seconds, into),
                config),
            List.of(
                new Metric(ShopTurns.TIME, "ms", Target.times(1.05)),
                new Metric(ShopTurns.COMPILING, "ms", Target.atMost(Double.POSITIVE_INFINITY)))),
        new Row(
            "start-service",
            Kind.PLATFORM,
            effort.pick(1, 5, 12),
            agents.compare(flags -> Row.Trial.whole(into -> startUp(jdk, flags, into)), config),
            List.of(new Metric(TIME, "ms", Target.times(1.3)))));
  }

  private static void startUp(Jdk jdk, List<String> flags, Samples into) throws IOException {
    long start = System.nanoTime();
    try (ShopProcess shop = ShopProcess.start(jdk, Server.POOL, flags)) {
      into.add(TIME, (System.nanoTime() - start) / 1e6);
      shop.takeLog().forEach(System.err::println);
    }
  }
}
