package dev.sponsor.demo.service.load;

import dev.sponsor.demo.service.load.ShopProcess.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs the shop with and without the agent, and prints one table and the verdicts. */
@Command(name = "service", sortOptions = false, showDefaultValues = true)
public final class ServiceDemo implements Callable<Integer> {
  private static final int SOAK_SECONDS = 600;
  private static final int SOAK_SAMPLES = 30;

  @Option(names = "--agent", description = "The agent's jar.")
  Path agent = Path.of("agent", "target", "sponsor-agent.jar");

  @Option(names = "--threads", split = ",", description = "pool, virtual (default: both).")
  List<Threads> threads = new ArrayList<>();

  @Option(names = "--cells", split = ",", description = "idle, plain, priority, inherit.")
  List<Cell> cells = new ArrayList<>();

  @Option(names = "--rate", description = "Checkouts a second.")
  int rate = 50;

  @Option(names = "--exporters", description = "Exports in flight at once.")
  int exporters = 32;

  @Option(names = "--warm-up", description = "The longest warm-up, in seconds.")
  int warmUp = 40;

  @Option(names = "--seconds", description = "Seconds to measure (default: 20; 600 in a soak).")
  @Nullable Integer seconds;

  @Option(names = "--soak", description = "Sample heap and threads through one long run.")
  boolean soak;

  @Option(names = "--config", description = "A configuration file in place of the shop's own.")
  @Nullable Path config;

  @Option(names = "--jvm-arg", description = "One more argument for the shop's JVM.")
  List<String> jvmArguments = new ArrayList<>();

  @Option(names = "--help", usageHelp = true, description = "Print this.")
  boolean help;

  private ServiceDemo() {}

  /** Exits with 0 if every request succeeded, whether or not the targets for speed were met. */
  public static void main(String[] args) {
    System.exit(
        new CommandLine(new ServiceDemo())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setExecutionExceptionHandler(
                (e, _, _) -> {
                  System.err.println(e.getCause() == null ? e : e + "\n" + e.getCause());
                  return 1;
                })
            .execute(args));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (threads.isEmpty()) {
      threads = soak ? List.of(Threads.POOL) : List.of(Threads.values());
    }
    if (cells.isEmpty()) {
      cells = soak ? List.of(Cell.INHERIT) : List.of(Cell.values());
    }
    if (cells.stream().anyMatch(Cell::hasAgent) && !Files.isRegularFile(agent)) {
      throw new IOException("no agent at " + agent + "; build it with mvn -DskipTests package");
    }
    Map<Threads, Map<Cell, Cell.Result>> results = new EnumMap<>(Threads.class);
    int failures = 0;
    for (Threads kind : threads) {
      for (Cell cell : cells) {
        System.err.println("running " + kind + ", " + cell.label());
        Cell.Result result = run(kind, cell);
        results.computeIfAbsent(kind, _ -> new EnumMap<>(Cell.class)).put(cell, result);
        failures += result.outcome().failures();
      }
    }
    results.forEach(ServiceDemo::print);
    return failures == 0 ? 0 : 1;
  }

  private Cell.Result run(Threads kind, Cell cell) throws IOException, InterruptedException {
    int usual = soak ? SOAK_SECONDS : 20;
    int time = seconds == null ? usual : seconds;
    int sampleSeconds = soak ? Math.max(1, time / SOAK_SAMPLES) : 0;
    Load load = new Load(rate, cell == Cell.IDLE ? 0 : exporters, warmUp, time, sampleSeconds);

    List<String> arguments = new ArrayList<>(jvmArguments);
    if (cell.hasAgent()) {
      Path rules = config == null ? ShopProcess.rules() : config;
      arguments.add("-javaagent:" + agent + "=mode=" + cell + ",config=" + rules);
    }
    try (ShopProcess shop = ShopProcess.start(kind, arguments)) {
      Outcome outcome = shop.measure(load);
      shop.log().forEach(System.err::println);
      return new Cell.Result(outcome, shop.hazards().size());
    }
  }

  private static void print(Threads kind, Map<Cell, Cell.Result> results) {
    System.out.printf(
        "%n%-24s %8s %8s %8s %10s %9s %8s %7s%n",
        kind == Threads.POOL ? "Tomcat's pool" : "Virtual threads",
        "p50 ms",
        "p99 ms",
        "max ms",
        "exports/s",
        "failures",
        "hazards",
        "JIT ms");
    results.forEach(
        (cell, result) -> {
          Outcome outcome = result.outcome();
          System.out.printf(
              "  %-22s %8.1f %8.1f %8.1f %10.1f %9d %8s %7d%n",
              cell.label(),
              outcome.p50Millis(),
              outcome.p99Millis(),
              outcome.worstMillis(),
              outcome.exportRate(),
              outcome.failures(),
              cell.hasAgent() ? Integer.toString(result.hazards()) : "-",
              outcome.compileMillis());
        });
    Targets.judge(results).forEach(verdict -> System.out.println("  " + verdict));
  }
}
