package dev.sponsor.demo.service.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine.TypeConversionException;

/** What {@code --jdk} accepts, and what is left out on the JDK that it names. */
class JdkTest {
  private static final List<Workload> ALL = List.of(Workload.values());

  private final ByteArrayOutputStream printed = new ByteArrayOutputStream();

  @TempDir Path home;

  @Test
  void aRealHomeIsReadAsItsJvmDescribesItself() {
    assertThat(Jdk.at(System.getProperty("java.home"))).isEqualTo(Jdk.current());
  }

  @ParameterizedTest
  @CsvSource({"17.0.21.1, 17, false", "20.0.2, 20, false", "21, 21, true", "26-ea, 26, true"})
  void theReleaseFileGivesTheVersion(String version, int feature, boolean virtualThreads)
      throws IOException {
    Jdk jdk = Jdk.at(install(version));

    assertThat(jdk).isEqualTo(new Jdk(home, version, feature));
    assertThat(jdk.java()).isEqualTo(home.resolve("bin/java").toString());
    assertThat(jdk.hasVirtualThreads()).isEqualTo(virtualThreads);
  }

  @Test
  void aDirectoryWithNoLauncherIsRefused() {
    assertRefused(home + " has no bin/java");
  }

  @Test
  void aLauncherWithNoReleaseFileIsRefused() throws IOException {
    install("17");
    Files.delete(home.resolve("release"));

    assertRefused("release cannot be read");
  }

  @ParameterizedTest
  @CsvSource({
    "unknown, has no JAVA_VERSION",
    "1.8.0_402, is JDK 1.8.0_402; give JDK 17 or later",
    "16.0.2, is JDK 16.0.2; give JDK 17 or later"
  })
  void anOldOrUnknownVersionIsRefused(String version, String message) throws IOException {
    install(version);

    assertRefused(message);
  }

  @Test
  void workForVirtualThreadsIsLeftOutWithOneLine() {
    assertThat(runnable(17, ALL))
        .containsExactly(Workload.POOL, Workload.FULL_POOL, Workload.WEBFLUX);
    assertThat(printed.toString(UTF_8).lines())
        .containsExactly("JDK 17 has no virtual threads; left out: virtual");
  }

  @Test
  void nothingIsSaidWhenNothingIsLeftOut() {
    assertThat(runnable(25, ALL)).isEqualTo(ALL);
    assertThat(runnable(17, List.of(Workload.POOL))).containsExactly(Workload.POOL);
    assertThat(printed.toString(UTF_8)).isEmpty();
  }

  private List<Workload> runnable(int feature, List<Workload> workloads) {
    PrintStream usual = System.out;
    System.setOut(new PrintStream(printed, true, UTF_8));
    try {
      return new Jdk(home, Integer.toString(feature), feature)
          .runnable(workloads, Workload::needsVirtualThreads, Workload::toString);
    } finally {
      System.setOut(usual);
    }
  }

  private String install(String version) throws IOException {
    Path java = Files.createFile(Files.createDirectory(home.resolve("bin")).resolve("java"));
    assertThat(java.toFile().setExecutable(true)).isTrue();
    Files.write(
        home.resolve("release"),
        List.of("JAVA_VERSION_DATE=\"2024-01-16\"", "JAVA_VERSION=\"" + version + "\""));
    return home.toString();
  }

  private void assertRefused(String message) {
    assertThatExceptionOfType(TypeConversionException.class)
        .isThrownBy(() -> Jdk.at(home.toString()))
        .withMessageContaining(message);
  }
}
