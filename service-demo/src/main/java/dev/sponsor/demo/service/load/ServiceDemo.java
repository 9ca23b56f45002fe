package dev.sponsor.demo.service.load;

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

/** Runs the shop with no agent, a bulkhead and the agent, and prints a table for each workload. */
@Command(name = "service", sortOptions = false, showDefaultValues = true)
public final class ServiceDemo implements Callable<Integer> {
  private static final int USUAL_SECONDS = 9;
  private static final int SOAK_SECONDS = 600;

  /** Leaves two of HikariCP's ten connections to the checkouts, however many cores there are. */
  private static final int WIDEST_USUAL_BULKHEAD = 8;

  @Option(names = "--agent", description = "The agent's jar.")
  Path agent = Path.of("agent", "target", "sponsor-agent.jar");

  @Option(names = "--jdk", paramLabel = "HOME", description = "The JDK of the measured JVMs.")
  Jdk jdk = Jdk.current();

  @Option(names = "--workloads", split = ",", description = "pool, full-pool, virtual, webflux.")
  List<Workload> workloads = new ArrayList<>();

  @Option(
      names = "--cells",
      split = ",",
      description = "idle, plain, bulkhead, priority, inherit, measuring.")
  List<Cell> cells = new ArrayList<>();

  @Option(names = "--rate", description = "Urgent requests a second.")
  int rate = 100;

  @Option(names = "--exporters", description = "Exports in flight at once.")
  int exporters = 32;

  @Option(names = "--uploaders", description = "Slow uploads in flight at once, in full-pool.")
  int uploaders = 300;

  @Option(names = "--bulkhead", description = "The bulkhead's threads for exports.")
  int bulkhead = Math.min(Runtime.getRuntime().availableProcessors(), WIDEST_USUAL_BULKHEAD);

  @Option(names = "--warm-up", description = "The longest warm-up of each JVM, in seconds.")
  int warmUp = 60;

  @Option(names = "--seconds", description = "Seconds to measure (default: 9; 600 in a soak).")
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
            .registerConverter(Jdk.class, Jdk::at)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setExecutionExceptionHandler(
                (e, unusedCommand, unusedArguments) -> {
                  System.err.println(e.getCause() == null ? e : e + "\n" + e.getCause());
                  return 1;
                })
            .execute(args));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (workloads.isEmpty()) {
      workloads = soak ? List.of(Workload.POOL) : List.of(Workload.values());
    }
    if (cells.isEmpty()) {
      cells = soak ? List.of(Cell.INHERIT) : List.of(Cell.PLAIN, Cell.BULKHEAD, Cell.INHERIT);
    }
    if (cells.stream().anyMatch(Cell::hasAgent) && !Files.isRegularFile(agent)) {
      throw new IOException("no agent at " + agent + "; build it with mvn -DskipTests package");
    }
    Bounds.require("the bulkhead's threads", bulkhead, 1, 512);
    int usual = soak ? SOAK_SECONDS : USUAL_SECONDS;
    Schedule schedule = new Schedule(warmUp, seconds == null ? usual : seconds, soak);

    List<Workload> runnable =
        jdk.runnable(
            workloads.stream().distinct().sorted().toList(),
            Workload::needsVirtualThreads,
            Workload::toString);
    if (runnable.isEmpty()) {
      return CommandLine.ExitCode.USAGE;
    }
    Map<Server, List<Load>> loads = new EnumMap<>(Server.class);
    for (Workload workload : runnable) {
      Load load = new Load(workload, rate, workload.backgroundSleeps() ? uploaders : exporters);
      loads.computeIfAbsent(workload.server(), unused -> new ArrayList<>()).add(load);
    }
    int failures = 0;
    for (Map.Entry<Server, List<Load>> server : loads.entrySet()) {
      failures += run(server.getKey(), server.getValue(), schedule);
    }
    return failures == 0 ? 0 : 1;
  }

  /** Runs one server's workloads in the same JVMs, and returns how many requests failed. */
  private int run(Server server, List<Load> loads, Schedule schedule)
      throws IOException, InterruptedException {
    System.err.println(loads.getFirst().workload() + ": starting on " + jdk);
    int failures = 0;
    try (Lineup lineup = new Lineup()) {
      lineup.start(jdk, server, argumentsOfEachCell());
      Schedule next = schedule;
      for (Load load : loads) {
        Map<Cell, Outcome> outcomes = lineup.compare(load, next);
        ResultTable.print(load.workload(), outcomes);
        failures += outcomes.values().stream().mapToInt(Outcome::failures).sum();
        next = schedule.alreadyWarm();
      }
    }
    return failures;
  }

  private Map<Cell, List<String>> argumentsOfEachCell() throws IOException {
    Path rules = config == null ? ShopProcess.rules() : config;
    Map<Cell, List<String>> all = new EnumMap<>(Cell.class);
    for (Cell cell : cells) {
      List<String> arguments = new ArrayList<>(jvmArguments);
      if (cell.hasAgent()) {
        arguments.add("-javaagent:" + agent + "=" + cell.agentOption() + ",config=" + rules);
      } else if (cell == Cell.BULKHEAD) {
        arguments.add("-Dshop.bulkhead=" + bulkhead);
      }
      all.put(cell, arguments);
    }
    return all;
  }
}
