package dev.sponsor.tests.hazards;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.RunningJvm;
import dev.sponsor.tests.ThreadKind;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;

/** Reads what the agent has printed, and holds it against what cases {@link Expect}. */
final class Printed {
  static final String STALL = "stall=300ms";

  /** Long enough for a false alarm to be raised, under {@link #STALL}. */
  static final long QUIET_MILLIS = 1500;

  private static final String HAZARD = "[sponsor] hazard ";
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private Printed() {}

  /** The messages about new hazards, each with its details. */
  static List<String> hazards(String stderr) {
    return Stream.of(stderr.split("(?m)^(?! )")).filter(text -> text.startsWith(HAZARD)).toList();
  }

  /**
   * Stages the cases in one JVM, and returns a test for each.
   *
   * @param due which of the expected findings this JVM must print; it must print no others
   */
  static Stream<DynamicTest> check(
      Jvm jvm, ThreadKind threads, Predicate<Expect> due, Class<?>... types) {
    List<Method> cases = Stream.of(types).flatMap(type -> Cast.casesOf(type).stream()).toList();
    Predicate<Method> draws =
        method ->
            method.isAnnotationPresent(Expect.class)
                && due.test(method.getAnnotation(Expect.class));
    String[] args =
        Stream.concat(Stream.of(threads.name()), Stream.of(types).map(Class::getName))
            .toArray(String[]::new);
    String stderr;
    try (RunningJvm running = jvm.quick().main(Cast.class, args).start()) {
      running.awaitStdout(Cast.STAGED);
      long deadline = System.nanoTime() + PATIENCE.toNanos();
      while (System.nanoTime() - deadline < 0
          && hazards(running.stderr()).size() < cases.stream().filter(draws).count()) {
        Kit.sleep(50);
      }
      Kit.sleep(QUIET_MILLIS);
      stderr = running.stderr();
    }
    DynamicTest nothingElse =
        dynamicTest(
            "nothingElse",
            () ->
                assertThat(stderr.lines().filter(line -> line.startsWith("[sponsor]")))
                    .as(stderr)
                    .hasSize((int) cases.stream().filter(draws).count()));
    return Stream.concat(
        cases.stream()
            .map(each -> dynamicTest(each.getName(), () -> verify(each, draws.test(each), stderr))),
        Stream.of(nothingElse));
  }

  private static void verify(Method method, boolean draws, String stderr) {
    String name = method.getName();
    List<String> found =
        hazards(stderr).stream()
            .filter(text -> text.contains('"' + name + "-") || text.contains("." + name + "("))
            .toList();
    assertThat(found).as(name).hasSize(draws ? 1 : 0);
    if (draws) {
      Expect expect = method.getAnnotation(Expect.class);
      assertThat(found.get(0))
          .as(name)
          .startsWith(HAZARD + expect.kind() + ": ")
          .containsPattern(method.getDeclaringClass().getSimpleName() + "\\.java:\\d+");
      for (String text : expect.says()) {
        assertThat(found.get(0)).as(name).contains(text);
      }
    }
  }
}
