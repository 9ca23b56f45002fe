package dev.sponsor.tests.attach;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jdk;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.OnEveryJdk;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

/** Each command works with the tool on one JDK and its target on another. */
@OnEveryJdk
@Execution(CONCURRENT)
class AcrossJdksTest {
  @TempDir Path folder;

  @BeforeAll
  static void thereAreTwo() {
    assumeFalse(Jdk.underTest().equals(Jdk.own()), "the JDK under test is the build's own");
  }

  @Test
  void theToolIsOnTheNewerOne() {
    runEveryCommand(Jdk.own(), Jdk.underTest());
  }

  @Test
  void theToolIsOnTheOlderOne() {
    runEveryCommand(Jdk.underTest(), Jdk.own());
  }

  private void runEveryCommand(Jdk tool, Jdk target) {
    try (Patient patient = new Patient(Jvm.withoutAgent().on(target), Steps.class, tool)) {
      assertThat(patient.call("release")).isEqualTo(Integer.toString(target.release()));
      patient.call("hang");
      Jvm.Result diagnosis = patient.command("diagnose");
      assertThat(diagnosis.exitCode()).as("%s", diagnosis).isEqualTo(1);
      assertThat(diagnosis.stdout())
          .contains("hazard abandoned-lock: \"heir\"", "hazard deadlock: ", "Ailments.enterBoth(");

      String report = "report=" + folder.resolve("exit.json");
      assertThat(patient.command("attach", report, "request./light/*=8").assertSuccess().stdout())
          .contains("installed, with mode=inherit");
      assertThat(patient.call("serve")).as("a request's priority").isEqualTo("8");
      patient.jvm().awaitStderr("hazard deadlock: \"left-first\" and \"right-first\"");

      assertThat(patient.command("top").assertSuccess().stdout()).contains("/light/*");
      Path page = folder.resolve("page.html");
      patient.command("report", "-o", page.toString()).assertSuccess();
      assertThat(page).content().contains("\"name\": \"/light/*\"", "left-first");
    }
  }

  static final class Steps {
    static int release() {
      return Jdk.own().release();
    }

    static void hang() {
      Ailments.deadOwner();
      Ailments.monitorCycle();
    }

    static String serve() throws IOException {
      Service.start();
      Service.lights();
      return Service.light();
    }
  }
}
