package dev.sponsor.tests.libraries;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Scenarios;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicContainer;
import org.junit.jupiter.api.DynamicNode;

/** Runs scenarios on the tests' own libraries, which are the newest, and on the oldest. */
final class Versions {
  private static final String HARNESS = "(sponsor|assertj|junit|opentest4j|byte-buddy).*";

  private Versions() {}

  static Stream<DynamicNode> run(Class<?> scenarios, String... options) {
    // A scenario must not pass on the reserve, where a sponsorship is missing.
    Jvm jvm =
        Jvm.withAgent(
                Stream.concat(Stream.of("reserve=0%"), Stream.of(options)).toArray(String[]::new))
            .quick()
            .flags("--enable-native-access=ALL-UNNAMED");
    return Stream.of(
        DynamicContainer.dynamicContainer("newest", Scenarios.run(jvm, scenarios)),
        DynamicContainer.dynamicContainer(
            "oldest", Scenarios.run(jvm.onlyClassPath(oldest()), scenarios)));
  }

  private static Path[] oldest() {
    try {
      String libraries = Files.readString(Path.of("oldest/target/classpath.txt"));
      return Stream.concat(
              Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                  .filter(
                      entry ->
                          !entry.endsWith(".jar")
                              || Path.of(entry).getFileName().toString().matches(HARNESS)),
              Stream.of(libraries.strip().split(File.pathSeparator)))
          .map(Path::of)
          .toArray(Path[]::new);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
