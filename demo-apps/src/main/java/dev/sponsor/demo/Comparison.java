package dev.sponsor.demo;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs each demo in a fresh JVM three ways, and prints how long its urgent thread waited. */
public final class Comparison {
  private static final int TIMEOUT_SECONDS = 60;
  private static final List<String> MODES = List.of("priority", "inherit");
  private static final List<Demo> DEMOS =
      List.of(
          new Demo("monitor", MonitorDemo.class),
          new Demo("lock", LockDemo.class),
          new Demo("semaphore", SemaphoreDemo.class),
          new Demo("future", FutureDemo.class),
          new Demo("producer", ProducerDemo.class),
          new Demo("chain", ChainDemo.class),
          new Demo("log4j", Log4jDemo.class));

  private final Path agent;
  private final Path directory;

  private record Demo(String name, Class<?> program) {}

  private Comparison(Path agent, Path directory) {
    this.agent = agent;
    this.directory = directory;
  }

  /**
   * Takes the agent's jar, a directory for reports and logs, and the demos to run, or none for all.
   */
  public static void main(String[] args) throws InterruptedException {
    try {
      if (args.length < 2) {
        throw new IllegalArgumentException("Usage: Comparison AGENT_JAR DIRECTORY [DEMO...]");
      }
      Path agent = Path.of(args[0]).toAbsolutePath().normalize();
      if (!Files.isRegularFile(agent)) {
        throw new IllegalArgumentException(agent + " is missing: run mvn -DskipTests package");
      }
      List<String> names = List.of(args).subList(2, args.length);
      List<Demo> demos = names.isEmpty() ? DEMOS : names.stream().map(Comparison::named).toList();
      Path directory = Files.createDirectories(Path.of(args[1]).toAbsolutePath().normalize());
      new Comparison(agent, directory).compare(demos);
    } catch (IllegalArgumentException | IOException e) {
      System.err.println(e.getMessage());
      System.exit(1);
    }
  }

  private static Demo named(String name) {
    List<String> names = DEMOS.stream().map(Demo::name).toList();
    if (!names.contains(name)) {
      throw new IllegalArgumentException("There is no demo \"" + name + "\"; there are " + names);
    }
    return DEMOS.get(names.indexOf(name));
  }

  private void compare(List<Demo> demos) throws IOException, InterruptedException {
    System.out.printf(
        "An urgent thread waits for a low one, while %d threads of middle priority%n"
            + "keep every core busy for %d ms. Each JVM plays %d rounds.%n%n",
        Rounds.HOGS, Rounds.LOAD.toMillis(), Rounds.COUNT);
    Table table = new Table();
    for (int i = 0; i < demos.size(); i++) {
      Demo demo = demos.get(i);
      progress("[%d/%d] %-10s no agent".formatted(i + 1, demos.size(), demo.name()));
      Waits plain = run(demo, demo.name() + "-plain", List.of());
      table.addLeast(demo.name(), plain.least());
      table.add("no agent", plain);
      for (String mode : MODES) {
        progress(", mode=" + mode);
        String run = demo.name() + "-" + mode;
        Files.deleteIfExists(directory.resolve(run + ".html"));
        // Relative, since a comma in the directory's name would end the option.
        String flag = "-javaagent:%s=mode=%s,report=%s.html".formatted(agent, mode, run);
        table.add("mode=" + mode, run(demo, run, List.of(flag)));
      }
      System.out.println();
    }
    System.out.printf("%n%s%n%n", table.render(System.out.charset()));
    System.out.println("The least possible is the shortest wait with no agent and no load.");
    printReports(demos.getLast());
  }

  private void printReports(Demo example) {
    System.out.printf("Each run's log, and the agent's report on it, are in %s%n", directory);
    for (String mode : MODES) {
      Path page = directory.resolve(example.name() + "-" + mode + ".html");
      System.out.printf(
          "  %-15s%s%n",
          "mode=" + mode, Files.exists(page) ? page.toUri() : "no report was written");
    }
  }

  private Waits run(Demo demo, String run, List<String> flags)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(flags);
    command.add("-Ddemo.rounds=" + Rounds.COUNT);
    command.add("-Ddemo.loadMillis=" + Rounds.LOAD.toMillis());
    command.addAll(List.of("-cp", absoluteClassPath(), demo.program().getName()));
    Path log = directory.resolve(run + ".log");
    Process process =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      if (!process.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        throw new IOException("%n%s took over %d s: see %s".formatted(run, TIMEOUT_SECONDS, log));
      }
    } finally {
      process.destroyForcibly();
    }
    String output = new String(Files.readAllBytes(log), System.out.charset());
    if (process.exitValue() != 0) {
      throw new IOException(
          "%n%s failed with exit code %d:%n%s".formatted(run, process.exitValue(), output));
    }
    return Waits.parse(output);
  }

  private static String absoluteClassPath() {
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
        .map(entry -> new File(entry).getAbsolutePath())
        .collect(Collectors.joining(File.pathSeparator));
  }

  private static void progress(String text) {
    System.out.print(text);
    System.out.flush();
  }
}
