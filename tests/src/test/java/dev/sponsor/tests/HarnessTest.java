package dev.sponsor.tests;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.parallel.Execution;

/** Every other test relies on the harness to fail when it should. */
@Execution(CONCURRENT)
class HarnessTest {
  @Test
  void givesTheExitCodeAndBothStreams() {
    Jvm.Result result =
        Jvm.withoutAgent().flags("-Dword=flag").env("WORD", "env").main(Echo.class, "arg").run();

    assertThat(result.exitCode()).isEqualTo(3);
    assertThat(result.stdout()).isEqualTo("arg flag");
    assertThat(result.stderr()).isEqualTo("env");
  }

  @Test
  void judgesEachScenarioOnItsOwn() throws Throwable {
    try (Stream<DynamicTest> stream = Scenarios.run(Jvm.withoutAgent(), Samples.class)) {
      Map<String, Executable> tests =
          stream.collect(Collectors.toMap(DynamicTest::getDisplayName, DynamicTest::getExecutable));

      tests.get("warnsAsExpected").execute();
      tests.get("passes").execute();
      assertThatThrownBy(tests.get("warns")::execute).hasMessageContaining("not silent");
      assertThatThrownBy(tests.get("failsInAThread")::execute).hasMessageContaining("broken");
      tests.get("passes").execute();
      assertThatThrownBy(tests.get("hangs")::execute)
          .hasMessageContainingAll(
              "Timed out", VIRTUAL_THREADS.isPresent() ? "\"sleeper\" virtual" : "\"sleeper\" #");
    }
  }

  static final class Echo {
    public static void main(String[] args) {
      System.out.print(args[0] + " " + System.getProperty("word"));
      System.err.print(System.getenv("WORD"));
      System.exit(3);
    }
  }

  static final class Samples {
    static void passes() {
      Kit.hogs(5).close();
    }

    static void warns() {
      System.err.println("[sponsor] a warning");
    }

    @Scenarios.Prints("a warning")
    static void warnsAsExpected() {
      warns();
    }

    static void failsInAThread() throws InterruptedException {
      Kit.Body broken =
          () -> {
            throw new IllegalStateException("broken");
          };
      Kit.virtual("worker", 5, broken).thread().join();
    }

    @Timeout(1)
    static void hangs() throws InterruptedException {
      Kit.virtual("sleeper", 5, LockSupport::park).join();
    }
  }
}
