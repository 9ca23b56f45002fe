package dev.sponsor.tests.attach;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

@Isolated
class EntryPointsTest {
  @TempDir Path folder;

  @Test
  void topAndTheReportSuggestRulesThatThenMatch() throws IOException {
    try (Patient patient = serve("report=" + folder.resolve("exit.json"))) {
      assertThat(patient.command("top").stdout()).contains("No request or job ended");
      patient.call("overload");

      String top = patient.command("top").assertSuccess().stdout();
      assertThat(top)
          .contains(
              "/light/* needs", "request./light/*=9", "request./heavy=2", "pool.web-*=priority")
          .doesNotContain("\u001b", "No request or job ended");

      patient.command("attach", "request./heavy=2", "request./typo=1").assertSuccess();
      assertThat(patient.call("heavy")).isEqualTo("2 2");
      Path page = folder.resolve("page.html");
      patient.command("report", "-o", page.toString()).assertSuccess();

      assertThat(Files.readString(page))
          .contains("\"name\": \"/light/*\"", "\"count\": 20,", "/\\u003cscript>")
          .containsPattern("\"option\": \"request./heavy=2\",\\s+\"matched\": \\[\\s+\"/heavy\"")
          .containsPattern("\"option\": \"request./typo=1\",\\s+\"matched\": \\[\\]")
          .as("no advice rests on the time before the rules")
          .doesNotContain("/light/* needs")
          .doesNotContain("/<script>");
    }
  }

  @Test
  void autoLowersHeavyRequestsOnlyBesideShortOnesAndYieldsToARule() {
    try (Patient patient = serve("auto=on")) {
      for (int i = 0; i < 6; i++) {
        assertThat(patient.call("heavy")).as("all are alike").isEqualTo("5 5");
      }
      patient.call("lights");
      Kit.await("they start low", () -> patient.call("heavy").equals("3 3"));
      assertThat(patient.call("light")).isEqualTo("5");

      patient.call("junk");
      assertThat(patient.call("heavy"))
          .as("after more paths than the table holds")
          .isEqualTo("3 3");

      patient.command("attach", "request./heavy=5").assertSuccess();
      assertThat(patient.call("heavy")).isEqualTo("5 5");
    }
  }

  @Test
  void autoLowersTheFirstHeavyRequestWhileItRuns() {
    try (Patient patient = serve("auto=on")) {
      Kit.await(
          "short ones are known",
          () -> {
            patient.call("lights");
            return patient.command("top").stdout().contains("/light/*");
          });
      assertThat(patient.call("endless")).isEqualTo("5 3");
      assertThat(patient.call("child")).as("a thread that it starts").isEqualTo("5");
      assertThat(patient.call("dispatched")).as("a job that a heavy job submits").isEqualTo("5");
      assertThat(patient.call("afterSleep")).as("a job that only sleeps").isEqualTo("5");
    }
  }

  @Test
  @Needs(VIRTUAL_THREADS)
  void endedThreadsDoNotFillTheHeap() {
    try (Patient patient = new Patient(Jvm.withAgent("auto=on").flags("-Xmx48m"), Service.class)) {
      patient.call("manyVirtualJobs");
      assertThat(patient.command("top").assertSuccess().stdout()).contains("on virtual threads");
    }
  }

  @Test
  void withNoIdTheJvmsAreListedAndWithNoAgentTopSaysSo() {
    try (Patient patient = new Patient(Jvm.withoutAgent(), Service.class)) {
      patient.call("start");
      for (String command : List.of("top", "report", "diagnose")) {
        Jvm.Result result = Jvm.withoutAgent().jar(Jvm.agentJar(), command).run();

        assertThat(result.exitCode()).isEqualTo(2);
        assertThat(result.stdout()).contains(patient.jvm().pid() + "  " + Patient.class.getName());
      }
      assertThat(patient.command("top").stderr()).contains("has no agent");
    }
  }

  private static Patient serve(String option) {
    // Else each small answer waits 40 ms for an acknowledgement.
    Patient patient =
        new Patient(
            Jvm.withAgent(option).flags("-Dsun.net.httpserver.nodelay=true"), Service.class);
    patient.call("start");
    return patient;
  }
}
