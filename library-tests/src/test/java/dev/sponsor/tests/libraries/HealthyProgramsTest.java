package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.RunningJvm;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Execution;

/** Programs that are well draw no finding, under load or idle, with a short {@code stall}. */
@Execution(CONCURRENT)
class HealthyProgramsTest {
  @TestFactory
  Stream<DynamicTest> programs() {
    return Stream.of(
            "springMvc",
            "springWebFlux",
            "jettyAndVertx",
            "grpcAndCoroutines",
            "luceneLoggingAndChild")
        .map(name -> dynamicTest(name, () -> assertHealthy(name)));
  }

  private static void assertHealthy(String program) {
    Jvm how = Jvm.withAgent("stall=1s").quick().flags("--enable-native-access=ALL-UNNAMED");
    try (RunningJvm jvm = how.main(HealthyPrograms.class, program).start()) {
      jvm.awaitStdout(HealthyPrograms.IDLE);
      Kit.sleep(HealthyPrograms.LONG_MILLIS);
      assertThat(jvm.isAlive()).isTrue();
      assertThat(jvm.stderr()).doesNotContain("[sponsor]");
    }
  }
}
