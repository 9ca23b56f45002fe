package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.work.Kind;
import dev.sponsor.demo.service.load.Jdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs the benchmarks and prints each row as it ends. */
@Command(name = "bench", sortOptions = false, showDefaultValues = true)
public final class Bench implements Callable<Integer> {
  @Parameters(paramLabel = "ROW", description = "Run the rows whose names contain this pattern.")
  List<Pattern> filters = new ArrayList<>();

  @Option(names = "--list", description = "Print the rows' names and run nothing.")
  boolean list;

  @Option(names = "--effort", description = "smoke, quick or full.")
  Effort effort = Effort.QUICK;

  @Option(names = "--rounds", description = "JVMs for each contender, whatever the effort.")
  @Nullable Integer rounds;

  @Option(names = "--only", split = ",", description = "Contenders: none, empty, sponsor, a peer.")
  List<String> only = new ArrayList<>();

  @Option(names = "--agent", description = "The agent's jar.")
  Path agent = Path.of("agent", "target", "sponsor-agent.jar");

  @Option(names = "--jdk", paramLabel = "HOME", description = "The JDK of the measured JVMs.")
  Jdk jdk = Jdk.current();

  @Option(names = "--option", description = "One KEY=VALUE for Sponsor.")
  List<String> options = new ArrayList<>();

  @Option(names = "--jvm-arg", description = "One more argument for every measured JVM.")
  List<String> jvmArguments = new ArrayList<>();

  @Option(
      names = "--timeout",
      description = "Seconds after which a turn or a JVM is taken to hang.")
  int timeoutSeconds = 180;

  @Option(names = "--help", usageHelp = true, description = "Print this.")
  boolean help;

  private boolean failed;

  private Bench() {}

  /** Exits with 0 if every row ran, whether or not it met its target. */
  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Bench())
            .registerConverter(Jdk.class, Jdk::at)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .execute(args));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Agents agents = new Agents(agent, options, jvmArguments);
    List<Row> selected = allRows(jdk, agents, effort).stream().filter(this::isSelected).toList();
    if (selected.isEmpty()) {
      System.err.println("no row has such a name or contender; --list prints the names");
      return CommandLine.ExitCode.USAGE;
    }
    List<Row> rows = jdk.runnable(selected, row -> row.kind() == Kind.VIRTUAL, Row::name);
    if (rows.isEmpty()) {
      return CommandLine.ExitCode.USAGE;
    }
    if (list) {
      rows.forEach(row -> System.out.println(row.name()));
      return CommandLine.ExitCode.OK;
    }
    if ((only.isEmpty() || only.contains(Agents.SPONSOR)) && !Files.isRegularFile(agent)) {
      System.err.println("no agent at " + agent + "; build it with mvn -DskipTests package");
      return CommandLine.ExitCode.USAGE;
    }
    // A suspended JVM would not act on the signal that ends this one.
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(() -> Processes.children().forEach(ProcessHandle::destroyForcibly)));
    long start = System.nanoTime();
    int cores = Runtime.getRuntime().availableProcessors();
    System.out.printf("%s, %d cores, effort %s%n%n", jdk, cores, effort);
    System.out.print(Table.heading());
    for (Row row : rows) {
      System.out.print(Table.lines(row, measure(row)));
    }
    System.out.printf(
        "%nMedians and quartiles of paired samples; ? marks a limit between the quartiles. %d s.%n",
        Duration.ofNanos(System.nanoTime() - start).toSeconds());
    return failed ? CommandLine.ExitCode.SOFTWARE : CommandLine.ExitCode.OK;
  }

  static List<Row> allRows(Jdk jdk, Agents agents, Effort effort) throws IOException {
    List<Row> rows = new ArrayList<>(new MicroRows(jdk, agents, effort).all());
    rows.addAll(new LanguageRows(jdk, agents, effort).all());
    rows.addAll(ServiceRows.all(jdk, agents, effort));
    rows.addAll(new ForkedRows(jdk, agents, effort).all());
    return rows;
  }

  private boolean isSelected(Row row) {
    boolean named = filters.stream().anyMatch(filter -> filter.matcher(row.name()).find());
    return (named || filters.isEmpty()) && !contenders(row).isEmpty();
  }

  private List<Row.Contender> contenders(Row row) {
    return row.contenders().stream()
        .filter(contender -> only.isEmpty() || only.contains(contender.name()))
        .toList();
  }

  private Map<String, Samples> measure(Row row) throws InterruptedException {
    Contest contest = new Contest(contenders(row), Duration.ofSeconds(timeoutSeconds));
    for (int left = rounds == null ? row.rounds() : rounds; left > 0; left--) {
      contest.runRound();
    }
    contest.withdrawn().forEach((name, cause) -> report(row.name() + ", " + name, cause));
    return contest.results();
  }

  private void report(String who, IOException cause) {
    boolean skipped = cause instanceof Row.Unavailable;
    System.out.println((skipped ? "skipped " : "FAILED ") + who + ": " + cause.getMessage());
    failed |= !skipped;
  }
}
