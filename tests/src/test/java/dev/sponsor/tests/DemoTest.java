package dev.sponsor.tests;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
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
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** With no reserve, a low thread gets ahead of the hogs only if it is sponsored. */
@Isolated
@Needs(VIRTUAL_THREADS)
class DemoTest {
  private static final List<Class<?>> DEMOS =
      List.of(
          MonitorDemo.class,
          LockDemo.class,
          SemaphoreDemo.class,
          FutureDemo.class,
          ProducerDemo.class,
          ChainDemo.class,
          Log4jDemo.class);

  @TestFactory
  Stream<DynamicTest> sponsorshipServesTheUrgentThreadBeforeTheHogs() {
    return play("inherit", 5_000, "served before the hogs");
  }

  @TestFactory
  Stream<DynamicTest> prioritiesAloneServeItAfterThem() {
    return play("priority", 100, "served after the hogs");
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

  private static Stream<DynamicTest> play(String mode, int loadMillis, String expected) {
    List<String> lines =
        Jvm.withAgent("mode=" + mode, "reserve=0%")
            .flags("-Ddemo.rounds=1", "-Ddemo.loadMillis=" + loadMillis)
            .main(EveryDemo.class)
            .run()
            .assertSuccess()
            .stdout()
            .lines()
            .filter(line -> line.startsWith("busy"))
            .toList();
    assertThat(lines).hasSameSizeAs(DEMOS);
    return DynamicTest.stream(
        DEMOS.stream(),
        Class::getSimpleName,
        demo -> assertThat(lines.get(DEMOS.indexOf(demo))).as(demo.getName()).contains(expected));
  }

  static final class EveryDemo {
    public static void main(String[] args) throws ReflectiveOperationException {
      for (Class<?> demo : DEMOS) {
        demo.getMethod("main", String[].class).invoke(null, (Object) args);
      }
    }
  }
}
