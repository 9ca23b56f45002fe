package dev.sponsor.demo.service.load;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import picocli.CommandLine.TypeConversionException;

/**
 * The JDK that runs the measured JVMs, which need not be the runner's.
 *
 * @param home its directory
 * @param version its version in full, such as 17.0.9
 * @param feature its release, such as 17
 */
public record Jdk(Path home, String version, int feature) {
  /** The release for which the measured programs are compiled. */
  private static final int OLDEST = 17;

  private static final int FIRST_WITH_VIRTUAL_THREADS = 21;

  private static final Pattern VERSION =
      Pattern.compile("(?m)^JAVA_VERSION=\"((\\d{1,3})[^\"]*)\"");

  /** Returns the JDK of this JVM. */
  public static Jdk current() {
    Path home = Path.of(System.getProperty("java.home"));
    return new Jdk(home, System.getProperty("java.version"), Runtime.version().feature());
  }

  /**
   * Reads the value of {@code --jdk}.
   *
   * @throws TypeConversionException if it is not the home of a JDK that can run the programs
   */
  public static Jdk at(String directory) {
    Path home = Path.of(directory).toAbsolutePath();
    Path java = launcher(home);
    if (!Files.isExecutable(java) && !Files.isExecutable(java.resolveSibling("java.exe"))) {
      throw new TypeConversionException(home + " has no bin/java; give the home of a JDK");
    }
    Path release = home.resolve("release");
    Matcher version;
    try {
      version = VERSION.matcher(Files.readString(release));
    } catch (IOException e) {
      throw new TypeConversionException(release + " cannot be read; give the home of a JDK");
    }
    if (!version.find()) {
      throw new TypeConversionException(release + " has no JAVA_VERSION; give the home of a JDK");
    }
    Jdk jdk = new Jdk(home, version.group(1), Integer.parseInt(version.group(2)));
    if (jdk.feature < OLDEST) {
      throw new TypeConversionException(home + " is " + jdk + "; give JDK " + OLDEST + " or later");
    }
    return jdk;
  }

  private static Path launcher(Path home) {
    return home.resolve("bin").resolve("java");
  }

  /** Returns the command that starts a JVM. */
  public String java() {
    return launcher(home).toString();
  }

  public boolean hasVirtualThreads() {
    return feature >= FIRST_WITH_VIRTUAL_THREADS;
  }

  /** Returns the work that this JDK can run, and names the rest in one line of standard output. */
  public <T> List<T> runnable(
      List<T> work, Predicate<T> needsVirtualThreads, Function<T, String> name) {
    if (hasVirtualThreads() || work.stream().noneMatch(needsVirtualThreads)) {
      return work;
    }
    System.out.printf(
        "%s has no virtual threads; left out: %s%n",
        this,
        work.stream().filter(needsVirtualThreads).map(name).collect(Collectors.joining(", ")));
    return work.stream().filter(needsVirtualThreads.negate()).toList();
  }

  @Override
  public String toString() {
    return "JDK " + version;
  }
}
