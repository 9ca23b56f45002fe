package dev.sponsor.tests.libraries;

import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** The scenarios are in Kotlin, which is compiled after this. */
@Isolated
class CoroutinesTest {
  private static final String SCENARIOS = "dev.sponsor.tests.libraries.CoroutineScenariosKt";

  @TestFactory
  Stream<DynamicNode> coroutines() throws ClassNotFoundException {
    return Versions.run(
        Class.forName(SCENARIOS), "method.*ScenariosKt#urgent=9", "method.*ScenariosKt#low=2");
  }

  @TestFactory
  Stream<DynamicNode> withThePoolsRule() throws ClassNotFoundException {
    return Versions.run(
        Class.forName("dev.sponsor.tests.libraries.OrderedCoroutineScenariosKt"),
        "method.*ScenariosKt#urgent=9",
        "method.*ScenariosKt#low=2",
        "pool.DefaultDispatcher-*=priority");
  }
}
