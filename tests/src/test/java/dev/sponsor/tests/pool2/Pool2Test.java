package dev.sponsor.tests.pool2;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.RunningJvm;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.parallel.Execution;

/** The published tests of commons-pool2 end the same way with the agent as without. */
@Execution(CONCURRENT)
class Pool2Test {
  /** Tests that assert nothing about time, and hardly sleep. */
  private static final String STEADY =
      "TestLinkedBlockingDeque|TestSoftReferenceObjectPool|TestSynchronizedPooledObjectFactory"
          + "|test(MaxTotal|MaxIdle|FIFO|LIFO|Clear|WhenExhaustedFail|NoInvalidateNPE"
          + "|ConcurrentBorrowAndClear_\\w+|MaxTotalInvariant|BrokenFactoryShouldNotBlockPool|Base\\w+)\\(";

  /** A second priority turns the governor and admission by priority on. */
  private static final Jvm WITH_AGENT = Jvm.withAgent("thread.Thread-*1=7", "inversion=1h");

  @Test
  void theSteadyTestsPass() {
    Jvm.Result result = running(WITH_AGENT, STEADY).run().assertSuccess().assertSilent();
    assertThat(results(result))
        .hasSizeGreaterThan(60)
        .allSatisfy(line -> assertThat(line).startsWith(PublishedTests.RESULT + "SUCCESSFUL"));
  }

  @Test
  @Timeout(value = 40, unit = MINUTES)
  @EnabledIfSystemProperty(named = "pool2.whole", matches = "true")
  void theWholeSetEndsAsOnAPlainJvm() {
    try (RunningJvm plain = running(Jvm.withoutAgent(), "").start();
        RunningJvm sponsored = running(Jvm.withAgent(), "").start()) {
      List<String> expected = results(plain.awaitExit().assertSuccess());
      Jvm.Result result = sponsored.awaitExit().assertSuccess();
      assertThat(expected).hasSizeGreaterThan(250);
      assertThat(results(result)).containsExactlyInAnyOrderElementsOf(expected);
      result.assertSilent();
    }
  }

  private static Jvm running(Jvm jvm, String tests) {
    Duration limit = Duration.ofMinutes(tests.isEmpty() ? 15 : 2);
    return jvm.timeout(limit).main(PublishedTests.class, tests);
  }

  private static List<String> results(Jvm.Result result) {
    return result.stdout().lines().filter(line -> line.startsWith(PublishedTests.RESULT)).toList();
  }
}
