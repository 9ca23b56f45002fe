package dev.sponsor.tests.torture;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static java.util.concurrent.TimeUnit.DAYS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.OnEveryJdk;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs {@link Torture} once for each number of carriers in {@code torture.parallelism}. */
@Isolated
@OnEveryJdk
class TortureTest {
  static Stream<Integer> parallelism() {
    int cores = Runtime.getRuntime().availableProcessors();
    String usual = VIRTUAL_THREADS.isPresent() ? "1," + cores + "," + 4 * cores : "1";
    String counts = System.getProperty("torture.parallelism", usual);
    return Stream.of(counts.split(",")).map(Integer::valueOf);
  }

  @ParameterizedTest(name = "{0} carriers")
  @MethodSource("parallelism")
  @Timeout(value = 7, unit = DAYS) // The forked JVM has the real limit.
  void everythingExcludesEndsAndIsGivenBack(int carriers) {
    long seconds = Long.getLong("torture.seconds", 4);
    Jvm.Result result =
        Jvm.withAgent()
            .flags(
                "-Djdk.virtualThreadScheduler.parallelism=" + carriers,
                "-Dtorture.seconds=" + seconds,
                "-Dtorture.seed=" + Long.getLong("torture.seed", 1000L * carriers))
            .timeout(Duration.ofSeconds(seconds + 120))
            .main(Torture.class)
            .run();
    assertThat(result.assertSuccess().assertSilent().stdout()).startsWith("survived");
  }
}
