package dev.sponsor.tests;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * How to fork a JVM. Immutable: each method returns a changed copy, so a constant can be shared.
 */
public final class Jvm {
  private final List<String> flags = new ArrayList<>();
  private final List<String> classPath = new ArrayList<>();
  private final Map<String, String> environment = new HashMap<>();
  private List<String> program = List.of();
  private Duration timeout = Duration.ofSeconds(60);
  private @Nullable Path directory;
  private Jdk jdk = Jdk.underTest();

  private Jvm() {}

  /** A JVM with the tests' class path and no agent. */
  public static Jvm withoutAgent() {
    Jvm jvm = new Jvm();
    jvm.classPath.add(System.getProperty("java.class.path"));
    return jvm;
  }

  /** A JVM with the tests' class path and the packaged agent, given these {@code key=value}s. */
  public static Jvm withAgent(String... options) {
    String joined = String.join(",", options);
    return withoutAgent()
        .flags("-javaagent:" + agentJar() + (joined.isEmpty() ? "" : "=" + joined));
  }

  /** The packaged agent. Maven names it; elsewhere, run from the root or from a module. */
  public static Path agentJar() {
    String built = "agent/target/sponsor-agent.jar";
    String usual = Files.exists(Path.of(built)) ? built : "../" + built;
    Path jar = Path.of(System.getProperty("agent.jar", usual)).toAbsolutePath().normalize();
    if (!Files.isRegularFile(jar)) {
      throw new IllegalStateException(jar + " is missing: run mvn -DskipTests package");
    }
    return jar;
  }

  /** A copy of the agent, in that folder, to which the JDK under test is an unknown release. */
  public static Path agentJarForOtherReleases(Path folder) throws IOException {
    Path jar = Files.copy(agentJar(), folder.resolve("sponsor-agent.jar"));
    try (FileSystem entries = FileSystems.newFileSystem(jar)) {
      Files.delete(entries.getPath("dev/sponsor/agent/boot-classes-jdk" + Jdk.releaseUnderTest()));
    }
    return jar;
  }

  /** Adds JVM flags. */
  public Jvm flags(String... added) {
    return copy(jvm -> jvm.flags.addAll(List.of(added)));
  }

  /** Verifies every class, also the JDK's, which the agent rewrites. */
  public Jvm verifyAll() {
    return flags("-Xverify:all");
  }

  /** Leaves the optimising compiler out, which saves a short program a quarter of its CPU time. */
  public Jvm quick() {
    return copy(jvm -> jvm.flags.add(0, "-XX:TieredStopAtLevel=1"));
  }

  /** Appends to the class path. */
  public Jvm classPath(Path... entries) {
    return copy(jvm -> List.of(entries).forEach(entry -> jvm.classPath.add(entry.toString())));
  }

  /** Replaces the class path, so that the program sees none of the tests' libraries. */
  public Jvm onlyClassPath(Path... entries) {
    return copy(jvm -> jvm.classPath.clear()).classPath(entries);
  }

  /** Sets an environment variable. */
  public Jvm env(String name, String value) {
    return copy(jvm -> jvm.environment.put(name, value));
  }

  /** Sets the working directory. */
  public Jvm directory(Path path) {
    return copy(jvm -> jvm.directory = path);
  }

  /** Runs on that JDK, in place of the one under test. */
  public Jvm on(Jdk other) {
    return copy(jvm -> jvm.jdk = other);
  }

  /** Sets how long any one wait for the JVM may last; a minute by default. */
  public Jvm timeout(Duration limit) {
    return copy(jvm -> jvm.timeout = limit);
  }

  /** Sets the main class and its arguments. */
  public Jvm main(Class<?> mainClass, String... args) {
    return main(mainClass.getName(), args);
  }

  /** Sets the main class, or source file, and its arguments. */
  public Jvm main(String mainClass, String... args) {
    return program(List.of(mainClass), args);
  }

  /** Runs an executable jar in place of a main class. */
  public Jvm jar(Path jar, String... args) {
    return program(List.of("-jar", jar.toString()), args);
  }

  /** Runs the JVM to its end. On a time-out, kills it and fails with its thread dump. */
  public Result run() {
    try (RunningJvm running = start()) {
      return running.awaitExit();
    }
  }

  /** Starts the JVM and leaves it running until it is closed. */
  public RunningJvm start() {
    List<String> command = new ArrayList<>(List.of(jdk.tool("java")));
    command.addAll(flags);
    command.addAll(program);
    ProcessBuilder builder = new ProcessBuilder(command);
    Map<String, String> variables = builder.environment();
    // The developer's own settings must not reach the program under test.
    variables.keySet().removeIf(name -> name.matches("SPONSOR_.*|.*JAVA.*_OPTIONS"));
    variables.put("CLASSPATH", String.join(File.pathSeparator, classPath));
    variables.putAll(environment);
    if (directory != null) {
      builder.directory(directory.toFile());
    }
    return new RunningJvm(builder, jdk, timeout);
  }

  private Jvm program(List<String> start, String... args) {
    List<String> words = new ArrayList<>(start);
    words.addAll(List.of(args));
    return copy(jvm -> jvm.program = words);
  }

  private Jvm copy(Consumer<Jvm> change) {
    Jvm copy = new Jvm();
    copy.flags.addAll(flags);
    copy.classPath.addAll(classPath);
    copy.environment.putAll(environment);
    copy.program = program;
    copy.timeout = timeout;
    copy.directory = directory;
    copy.jdk = jdk;
    change.accept(copy);
    return copy;
  }

  /** What a JVM left behind. */
  public record Result(int exitCode, String stdout, String stderr) {
    /** Fails, showing the output, unless the exit code is 0. */
    public Result assertSuccess() {
      if (exitCode != 0) {
        throw new AssertionError("The JVM failed: " + this);
      }
      return this;
    }

    /** Fails if the agent printed anything. */
    public Result assertSilent() {
      if (stderr.contains("[sponsor]")) {
        throw new AssertionError("The agent was not silent: " + this);
      }
      return this;
    }

    @Override
    public String toString() {
      return "exit code %d%n--- stdout%n%s%n--- stderr%n%s".formatted(exitCode, stdout, stderr);
    }
  }
}
