package dev.sponsor.tests;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;

/** The forked side of {@link Scenarios}: runs each scenario that standard input names. */
final class ScenarioMain {
  private ScenarioMain() {}

  public static void main(String[] args) throws Exception {
    Class<?> scenarios = Class.forName(args[0]);
    BufferedReader names = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String name = names.readLine(); name != null; name = names.readLine()) {
      Method scenario = scenarios.getDeclaredMethod(name);
      scenario.setAccessible(true);
      // A thread of its own, so that no priority or interrupt carries over to the next scenario.
      Thread thread = new Thread(() -> invoke(scenario), "scenario");
      thread.start();
      thread.join();
      List<Throwable> failures = Kit.takeFailures();
      failures.forEach(Throwable::printStackTrace);
      // On the agent's stream, so that its messages fall before or after the verdict.
      System.err.println(verdict(name, failures.isEmpty()));
    }
    // The test's JVM is gone, and nobody else would end this one.
    Runtime.getRuntime().halt(0);
  }

  static String verdict(String scenario, boolean passed) {
    return "<scenario " + scenario + (passed ? " passed>" : " failed>");
  }

  private static void invoke(Method scenario) {
    try {
      scenario.invoke(null);
    } catch (InvocationTargetException e) {
      Kit.recordFailure(e.getCause());
    } catch (IllegalAccessException e) {
      Kit.recordFailure(e);
    }
  }
}
