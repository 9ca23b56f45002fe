package dev.sponsor.tests.telemetry;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.RunningJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

@Isolated
class ReportTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String INCIDENTS = Incidents.class.getName();

  @TempDir Path directory;

  @Test
  void withSponsorshipTheTimelineShowsTheHolderRunningOnLoan() throws IOException {
    JsonNode report = reportOn("mode=inherit", "sponsoredInversion", "idleConsumer");

    JsonNode wait = worstWaitOf(report, "urgent");
    assertThat(wait.get("resource").asText()).isEqualTo("ReentrantLock");
    assertThat(wait.get("site").asText()).startsWith(INCIDENTS + ".locked(Incidents.java:");
    assertThat(wait.get("nanos").asLong()).isGreaterThanOrEqualTo(Incidents.WORK_NANOS);
    assertThat(statesOf(wait, "urgent")).contains("waiting 9");
    assertThat(statesOf(wait, Incidents.HOLDER)).contains("sponsored 9");
    assertThat(wait.get("timeline").findValuesAsText("thread")).anyMatch(n -> n.startsWith("hog"));

    assertThat(report.at("/callSites/0/site")).isEqualTo(wait.get("site"));
    assertThat(report.at("/callSites/0/count").asLong()).isEqualTo(1);
    assertThat(report.at("/counters/sponsorships").asLong()).isPositive();
    assertThat(report.at("/counters/preemptions").asLong()).isPositive();
    assertThat(report.at("/counters/handOffs").asLong()).isPositive();
    assertThat(report.at("/counters/reserveGrants").asText()).isEqualTo("0");
    assertThat(report.at("/waitsByPriority/0/priority").asInt()).isEqualTo(9);
    assertThat(report.at("/waitsByPriority/0/totalNanos").asLong())
        .as("the waits at the lock and at the queue")
        .isGreaterThan(wait.get("nanos").asLong() + 100_000_000);
    assertThat(report.get("worstWaits").valueStream())
        .as("waiting for work is not being held up")
        .noneMatch(each -> each.get("nanos").asLong() > 250_000_000 && isOf(each, "idle-consumer"));
  }

  @Test
  void withoutSponsorshipItShowsTheHolderKeptOffAndNamesTheInversion() throws IOException {
    Path file = directory.resolve("report.json");
    Jvm program = Jvm.withAgent("mode=priority", "reserve=0%", "report=" + file);
    try (RunningJvm jvm = program.main(Incidents.class, "starvedInversion").start()) {
      jvm.awaitStderr("hazard inversion");
      jvm.awaitExit().assertSuccess();
    }
    JsonNode report = JSON.readTree(file.toFile());

    assertThat(statesOf(worstWaitOf(report, "urgent"), Incidents.HOLDER))
        .containsSubsequence("ready 1", "running 1")
        .noneMatch(state -> state.startsWith("sponsored"));
    assertThat(report.at("/counters/sponsorships").asText()).isEqualTo("0");
    assertThat(report.at("/findings/0/kind").asText()).isEqualTo("inversion");
  }

  @Test
  void observingRecordsWaitsAtLocksAndMonitors() throws IOException {
    JsonNode report = reportOn("mode=observe", "monitorWait", "lockWait");

    JsonNode wait = worstWaitOf(report, "urgent-at-monitor");
    assertThat(wait.get("resource").asText()).isEqualTo("the monitor of Object");
    assertThat(wait.get("site").asText()).startsWith(INCIDENTS + ".entered(Incidents.java:");
    assertThat(statesOf(worstWaitOf(report, "urgent"), Incidents.HOLDER)).contains("running 1");
    assertThat(report.at("/waitsByPriority/0/count").asLong()).isEqualTo(2);
  }

  @Test
  void aThreadsNameStaysTextInThePage() throws IOException {
    Path page = directory.resolve("report.html");
    Jvm.withAgent("report=" + page).main(Incidents.class, "lockWait").run().assertSuccess();

    String html = Files.readString(page);
    int start = html.indexOf('>', html.indexOf("id=\"report\"")) + 1;
    JsonNode report = JSON.readTree(html.substring(start, html.indexOf("</script>", start)));
    assertThat(statesOf(worstWaitOf(report, "urgent"), Incidents.HOLDER)).isNotEmpty();
    assertThat(html).doesNotContain("<img");
  }

  @Test
  void aKilledJvmLeavesAWholeReportOfItsHazard() throws IOException {
    Path file = directory.resolve("report.json");
    try (RunningJvm jvm =
        Jvm.withAgent("report=" + file).main(Incidents.class, "deadlock", "pause").start()) {
      jvm.await("the report", Duration.ofSeconds(30), () -> Files.exists(file));
    }

    JsonNode report = JSON.readTree(file.toFile());
    assertThat(report.at("/findings/0/kind").asText()).isEqualTo("deadlock");
    assertThat(report.at("/findings/0/graph/nodes").findValuesAsText("name"))
        .contains("left-first", "right-first");
    assertThat(report.at("/counters/findings").asLong()).isEqualTo(1);
  }

  @Test
  void aReportThatCannotBeWrittenCostsOneWarning() throws IOException {
    Path gone = Files.createDirectory(directory.resolve("gone"));
    Jvm program = Jvm.withAgent("report=" + gone.resolve("report.json"));
    try (RunningJvm jvm = program.main(Incidents.class, "pause", "deadlock", "pause").start()) {
      jvm.awaitStdout("paused");
      Files.delete(gone);
      jvm.send("");
      jvm.awaitStderr("cannot write the report");

      assertThat(jvm.awaitExit().assertSuccess().stderr())
          .containsOnlyOnce("cannot write the report");
    }
  }

  private JsonNode reportOn(String mode, String... incidents) throws IOException {
    Path file = directory.resolve("report.json");
    Jvm.Result result =
        Jvm.withAgent(mode, "reserve=0%", "report=" + file).main(Incidents.class, incidents).run();
    assertThat(result.assertSuccess().stderr()).doesNotContain("internal error");
    return JSON.readTree(file.toFile());
  }

  private static boolean isOf(JsonNode waitOrLane, String thread) {
    return waitOrLane.get("thread").asText().equals(thread);
  }

  private static JsonNode worstWaitOf(JsonNode report, String thread) {
    return report
        .get("worstWaits")
        .valueStream()
        .filter(wait -> isOf(wait, thread))
        .findFirst()
        .orElseThrow(() -> new AssertionError("No wait of " + thread + " in " + report));
  }

  /** Each span of a thread's lane, as its state and its effective priority. */
  private static List<String> statesOf(JsonNode wait, String thread) {
    return wait.get("timeline")
        .valueStream()
        .filter(lane -> isOf(lane, thread))
        .flatMap(lane -> lane.get("spans").valueStream())
        .map(span -> span.get("state").asText() + " " + span.get("effectivePriority"))
        .toList();
  }
}
