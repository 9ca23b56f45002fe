package dev.sponsor.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.parallel.ExecutionMode.SAME_THREAD;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Timeout;

/**
 * Runs the scenarios of a class in one forked JVM, each as a test of its own.
 *
 * <p>A scenario is a static void method that has no parameters and is not private. It passes if it
 * returns within 30 seconds (or its {@link Timeout}), no thread that it started through {@link Kit}
 * failed, and the agent printed nothing (or what it {@link Prints}). A failed scenario may leave
 * threads behind, so the next one gets a new JVM.
 */
public final class Scenarios {
  private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(30);

  /** Lets the agent print during a scenario, and waits until it has printed each of these texts. */
  @Retention(RetentionPolicy.RUNTIME)
  @Target(ElementType.METHOD)
  public @interface Prints {
    /** The texts; with none, anything or nothing may be printed. */
    String[] value() default {};
  }

  private final Jvm jvm;
  private @Nullable RunningJvm fork;

  /** How much of the fork's standard error belongs to earlier scenarios. */
  private int consumed;

  private Scenarios(Jvm jvm) {
    this.jvm = jvm;
  }

  /** The tests for a {@code TestFactory}, by name. {@code -Dscenario=REGEX} picks some of them. */
  public static Stream<DynamicTest> run(Jvm jvm, Class<?> scenarios) {
    List<Method> methods =
        Stream.of(scenarios.getDeclaredMethods())
            .filter(Scenarios::isScenario)
            .sorted(Comparator.comparing(Method::getName))
            .toList();
    assertThat(methods).as("scenarios of %s", scenarios).isNotEmpty();
    Scenarios runner = new Scenarios(jvm.main(ScenarioMain.class, scenarios.getName()));
    return methods.stream()
        .filter(method -> method.getName().matches(System.getProperty("scenario", ".*")))
        .map(runner::inTurn)
        .onClose(runner::discardFork);
  }

  private static boolean isScenario(Method method) {
    return Modifier.isStatic(method.getModifiers())
        && !Modifier.isPrivate(method.getModifiers())
        && !method.isSynthetic()
        && method.getParameterCount() == 0
        && method.getReturnType() == void.class;
  }

  /** They share a JVM, so they take turns even in a class whose tests run side by side. */
  private DynamicTest inTurn(Method scenario) {
    return DynamicTest.dynamicTest(
        test ->
            test.displayName(scenario.getName())
                .executable(() -> test(scenario))
                .executionMode(SAME_THREAD));
  }

  private void test(Method scenario) {
    assumeTrue(Needs.Check.passes(scenario), "the JDK under test lacks its subject");
    if (fork == null) {
      fork = jvm.start();
      consumed = 0;
    }
    try {
      play(fork, scenario);
    } catch (RuntimeException | AssertionError e) {
      discardFork();
      // Surefire reports a dynamic test by its number alone.
      throw new AssertionError(scenario.getName() + ": " + e.getMessage(), e);
    }
  }

  private void play(RunningJvm running, Method scenario) {
    String name = scenario.getName();
    Duration limit = timeoutOf(scenario);
    String passed = ScenarioMain.verdict(name, true);
    String failed = ScenarioMain.verdict(name, false);
    running.send(name);
    running.await(
        name, limit, () -> unread(running).contains(passed) || unread(running).contains(failed));
    if (unread(running).contains(failed)) {
      throw new AssertionError(unread(running) + "--- stdout\n" + running.stdout());
    }
    Prints prints = scenario.getAnnotation(Prints.class);
    if (prints != null) {
      for (String text : prints.value()) {
        running.await('"' + text + '"', limit, () -> unread(running).contains(text));
      }
    }
    String printed = unread(running);
    consumed += printed.length();
    if (prints == null && printed.contains("[sponsor]")) {
      throw new AssertionError("The agent was not silent:\n" + printed);
    }
  }

  private String unread(RunningJvm running) {
    return running.stderr().substring(consumed);
  }

  private static Duration timeoutOf(Method scenario) {
    Timeout timeout = scenario.getAnnotation(Timeout.class);
    return timeout == null
        ? DEFAULT_TIMEOUT
        : Duration.of(timeout.value(), timeout.unit().toChronoUnit());
  }

  private void discardFork() {
    if (fork != null) {
      fork.close();
      fork = null;
    }
  }
}
