package dev.sponsor.tests.junit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.OnEveryJdk;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

@Execution(CONCURRENT)
class HangExtensionTest {
  private static final String AUTO = "-Djunit.jupiter.extensions.autodetection.enabled=true";
  private static final String NO_ATTACH = "-XX:+DisableAttachMechanism";

  @Test
  @OnEveryJdk
  void aTestThatHangsFailsWithItsCauseAndTheOthersRun() {
    String out = run(withDependency("-Ddev.sponsor.options=stall=1s"), Samples.Annotated.class);

    assertThat(out.split("(?m)^<", -1))
        .filteredOn(text -> !text.isEmpty() && !text.startsWith("transaction"))
        .satisfiesExactly(
            text ->
                assertThat(text)
                    .startsWith("a_monitors() FAILED hazard deadlock: ")
                    .contains("Annotated.enterBoth(Samples.java:"),
            text -> assertThat(text).startsWith("b_starved() FAILED hazard pool-starvation: "),
            text ->
                assertThat(text)
                    .startsWith("c_forgottenLatch() FAILED hazard stall: ")
                    .contains("last signalled by \"main-test\"")
                    .doesNotContain("deadlock", "starvation"),
            text -> assertThat(text).startsWith("d_slow() SUCCESSFUL"),
            text -> assertThat(text).startsWith("e_fails() FAILED its own failure"),
            text -> assertThat(text).startsWith("f_timesOut() FAILED").contains("timed out"));
    assertThat(
            out.lines()
                .filter(line -> line.startsWith("<transaction"))
                .map(line -> line.split(" ", -1)[1]))
        .containsExactly("open", "open", "open", "committed", "open", "open");
  }

  @Test
  void threadLocalsAndInterruptsPassFromStepToStep() {
    String out = run(withDependency(), Samples.ThreadState.class);

    assertThat(out)
        .startsWith("<a_hangsAndCleansUp() FAILED")
        .containsOnlyOnce("FAILED")
        .contains("100 of 100 SUCCESSFUL");
  }

  @Test
  void autoDetectionNeedsNoAnnotationAndUsesAnAgentThatIsThere() {
    String out =
        run(Jvm.withAgent("mode=observe", "stall=1h").flags(AUTO, NO_ATTACH), Samples.Plain.class);

    assertThat(out).startsWith("<upgrade() FAILED hazard deadlock: ").contains("its read lock");
  }

  @Test
  void aJvmThatRefusesAttachmentIsToldWhatToDo() {
    assertThat(run(withDependency(AUTO, NO_ATTACH), Samples.Plain.class))
        .startsWith(
            "<upgrade() FAILED Sponsor cannot attach to this JVM. Start it with -javaagent");
  }

  @Test
  void aBadOptionIsNamed() {
    assertThat(run(withDependency(AUTO, "-Ddev.sponsor.options=stal=1s"), Samples.Plain.class))
        .startsWith("<upgrade() FAILED Sponsor cannot start: unknown option \"stal\"");
  }

  private static Jvm withDependency(String... flags) {
    return Jvm.withoutAgent().classPath(Jvm.agentJar()).flags(flags);
  }

  private static String run(Jvm jvm, Class<?> tests) {
    return jvm.quick().main(Samples.class, tests.getName()).run().assertSuccess().stdout();
  }
}
