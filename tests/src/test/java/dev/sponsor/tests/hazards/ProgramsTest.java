package dev.sponsor.tests.hazards;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.RunningJvm;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

/**
 * Each program draws its one finding, from the agent and from {@code diagnose}, or none from
 * either.
 */
@Execution(CONCURRENT)
@OnEveryJdk
class ProgramsTest {
  private static final String ONE_CARRIER = "-Djdk.virtualThreadScheduler.parallelism=1";

  @TestFactory
  Stream<DynamicTest> withTheAgent(@TempDir Path folder) {
    return programs()
        .map(
            program ->
                dynamicTest(
                    program.getName(),
                    () -> watch(program, folder.resolve(program.getName() + ".json"))));
  }

  @TestFactory
  Stream<DynamicTest> diagnosedWithoutIt() {
    return programs().map(program -> dynamicTest(program.getName(), () -> diagnose(program)));
  }

  private static void watch(Method program, Path report) {
    Expect expect = program.getAnnotation(Expect.class);
    try (RunningJvm jvm =
        start(Jvm.withAgent(Printed.STALL, "mode=observe", "report=" + report), program)) {
      if (expect == null) {
        Kit.sleep(Printed.QUIET_MILLIS + 1000);
        assertThat(jvm.stderr()).isEmpty();
        return;
      }
      jvm.awaitStderr("hazard " + expect.kind());
      Kit.await("the finding is in the report", () -> read(report).contains(expect.kind()));
      Kit.sleep(500);
      assertThat(Printed.hazards(jvm.stderr())).singleElement().asString().contains(expect.says());
    }
  }

  private static void diagnose(Method program) {
    Expect expect = program.getAnnotation(Expect.class);
    try (RunningJvm jvm = start(Jvm.withoutAgent(), program)) {
      Kit.sleep(500);
      Jvm.Result result =
          Jvm.withoutAgent()
              .quick()
              .jar(Jvm.agentJar(), "diagnose", Long.toString(jvm.pid()))
              .run();
      boolean named = expect != null && !expect.kind().equals("stall");
      assertThat(result.exitCode()).as("%s", result).isEqualTo(named ? 1 : 0);
      if (named) {
        assertThat(result.stdout())
            .containsOnlyOnce("\nhazard ")
            .contains("hazard " + expect.kind());
      } else if (expect != null) {
        assertThat(result.stdout())
            .containsPattern("no hazard explains:\\R  1 at .*Programs." + program.getName());
      }
    }
  }

  private static RunningJvm start(Jvm how, Method program) {
    RunningJvm jvm = how.quick().flags(ONE_CARRIER).main(Programs.class, program.getName()).start();
    jvm.awaitStdout(Programs.STARTED);
    return jvm;
  }

  private static Stream<Method> programs() {
    return Stream.of(Programs.class.getDeclaredMethods())
        .filter(method -> method.getModifiers() == Modifier.STATIC)
        .filter(Needs.Check::passes)
        .sorted(Comparator.comparing(Method::getName));
  }

  private static String read(Path file) {
    try {
      return Files.exists(file) ? Files.readString(file) : "";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
