package dev.sponsor.tests;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.demo.ChainDemo;
import dev.sponsor.demo.Comparison;
import dev.sponsor.demo.FutureDemo;
import dev.sponsor.demo.LockDemo;
import dev.sponsor.demo.Log4jDemo;
import dev.sponsor.demo.MonitorDemo;
import dev.sponsor.demo.ProducerDemo;
import dev.sponsor.demo.SemaphoreDemo;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** With no reserve, a low thread gets ahead of the hogs only if it is sponsored. */
class DemoTest {
  static final List<Class<?>> DEMOS =
      List.of(
          MonitorDemo.class,
          LockDemo.class,
          SemaphoreDemo.class,
          FutureDemo.class,
          ProducerDemo.class,
          ChainDemo.class,
          Log4jDemo.class);

  @ParameterizedTest
  @FieldSource("DEMOS")
  void sponsorshipServesTheUrgentThreadBeforeTheHogs(Class<?> demo) {
    assertThat(play(demo, "inherit", 20_000)).contains("served before the hogs");
  }

  @ParameterizedTest
  @FieldSource("DEMOS")
  void prioritiesAloneServeItAfterThem(Class<?> demo) {
    assertThat(play(demo, "priority", 100)).contains("served after the hogs");
  }

  @Test
  void theComparisonPrintsItsTableAndWritesTheReports(@TempDir Path directory) {
    Jvm.Result result =
        Jvm.withoutAgent()
            .flags("-Ddemo.rounds=1", "-Ddemo.loadMillis=20")
            .main(Comparison.class, Jvm.agentJar().toString(), directory.toString(), "lock")
            .run();

    assertThat(result.assertSuccess().stdout())
        .containsPattern("lock +least possible +[0-9.]+ ")
        .containsPattern("no agent +[0-9.]+ +[0-9.]+ ")
        .containsPattern("mode=priority +[0-9.]+ +[0-9.]+ ")
        .containsPattern("mode=inherit +[0-9.]+ +[0-9.]+ ")
        .contains("lock-priority.html", "lock-inherit.html");
    assertThat(directory.resolve("lock-inherit.html")).isNotEmptyFile();
  }

  @Test
  void theComparisonNamesAnUnknownDemo(@TempDir Path directory) {
    Jvm.Result result =
        Jvm.withoutAgent()
            .main(Comparison.class, Jvm.agentJar().toString(), directory.toString(), "latch")
            .run();

    assertThat(result.exitCode()).isEqualTo(1);
    assertThat(result.stderr()).contains("no demo \"latch\"", "semaphore");
  }

  private static String play(Class<?> demo, String mode, int loadMillis) {
    return Jvm.withAgent("mode=" + mode, "reserve=0%")
        .flags("-Ddemo.rounds=1", "-Ddemo.loadMillis=" + loadMillis)
        .main(demo)
        .run()
        .assertSuccess()
        .stdout();
  }
}
