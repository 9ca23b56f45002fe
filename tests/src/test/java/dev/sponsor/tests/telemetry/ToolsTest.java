package dev.sponsor.tests.telemetry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.RunningJvm;
import dev.sponsor.tests.Scenarios;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** JMX and the flight recorder. */
@Isolated
class ToolsTest {
  @TempDir Path directory;

  @TestFactory
  Stream<DynamicTest> toolsThatTheProgramStarts() {
    return Scenarios.run(Jvm.withAgent("reserve=0%", "inversion=1m"), StartedLater.class);
  }

  static final class StartedLater {
    @Scenarios.Prints("hazard deadlock")
    static void theBeanShowsCountersWaitsAndTheGraph() {
      long sponsorships = (Long) attribute("Sponsorships");

      Incidents.sponsoredInversion();
      Incidents.deadlock();

      assertThat(attribute("Mode")).isEqualTo("inherit");
      assertThat((Long) attribute("Sponsorships")).isGreaterThan(sponsorships);
      CompositeData urgent = ((CompositeData[]) attribute("WaitsByPriority"))[0];
      assertThat(urgent.getAll(new String[] {"priority", "count"})).containsExactly(9, 1L);
      assertThat((Long) urgent.get("totalNanos")).isGreaterThanOrEqualTo(Incidents.WORK_NANOS);
      Kit.await("the finding", () -> attribute("Findings").equals(1L));
      assertThat((String[]) attribute("Hazards")).singleElement().asString().startsWith("deadlock");
      assertThat((CompositeData[]) attribute("WaitForGraph"))
          .extracting(link -> link.get("from") + " " + link.get("label") + " " + link.get("to"))
          .anyMatch(link -> link.matches("left-first waits for ReentrantLock@\\w+"))
          .anyMatch(link -> link.matches("ReentrantLock@\\w+ held by right-first"));
    }

    @Scenarios.Prints
    static void theRecordingHasTheStandingHazardAndNewSponsorships() {
      if (attribute("Findings").equals(0L)) {
        Incidents.deadlock();
        Kit.await("the finding", () -> attribute("Findings").equals(1L));
      }

      List<RecordedEvent> events = recordedDuring(Incidents::sponsoredInversion);

      assertThat(named(events, "dev.sponsor.Hazard"))
          .extracting(event -> event.getString("kind"))
          .containsExactly("deadlock");
      assertThat(named(events, "dev.sponsor.Sponsorship"))
          .filteredOn(event -> event.getString("sponsored").equals(Incidents.HOLDER))
          .singleElement()
          .satisfies(
              event -> {
                assertThat(event.getString("sponsor")).isEqualTo("urgent");
                assertThat(event.getString("resource")).isEqualTo("ReentrantLock");
                assertThat(event.getInt("basePriority")).isEqualTo(1);
                assertThat(event.getInt("effectivePriority")).isEqualTo(9);
                // The loan may begin after the work, if the holder had a core until then.
                assertThat(event.getDuration("lasted")).isPositive();
              });
    }

    private static List<RecordedEvent> recordedDuring(Runnable incident) {
      try (Recording recording = new Recording()) {
        recording.start();
        incident.run();
        recording.stop();
        Path file = Files.createTempFile("sponsor", ".jfr");
        try {
          recording.dump(file);
          return RecordingFile.readAllEvents(file);
        } finally {
          Files.delete(file);
        }
      } catch (IOException e) {
        throw new AssertionError(e);
      }
    }

    private static Object attribute(String name) {
      try {
        return ManagementFactory.getPlatformMBeanServer()
            .getAttribute(new ObjectName("dev.sponsor:type=Sponsor"), name);
      } catch (JMException e) {
        throw new AssertionError(e);
      }
    }
  }

  @Test
  void aRecordingFromTheCommandLineHasTheHazard() throws IOException {
    Path file = directory.resolve("flight.jfr");
    Path report = directory.resolve("report.json");
    Jvm program =
        Jvm.withAgent("fail-on=error", "report=" + report)
            .flags("-XX:StartFlightRecording:filename=" + file)
            .main(Incidents.class, "deadlock", "pause");
    try (RunningJvm jvm = program.start()) {
      jvm.await("fail-on to end it", Duration.ofSeconds(40), () -> !jvm.isAlive());
    }

    assertThat(report).content().contains("\"deadlock\"");
    assertThat(named(RecordingFile.readAllEvents(file), "dev.sponsor.Hazard"))
        .singleElement()
        .satisfies(
            event -> {
              assertThat(event.getString("severity")).isEqualTo("error");
              assertThat(event.getString("headline")).contains("left-first", "right-first");
              assertThat(event.getString("details")).contains("Incidents.java:");
            });
  }

  @Test
  void theAgentStartsNoToolAndNoLogging() throws IOException {
    Path loaded = directory.resolve("loaded.txt");
    Jvm.withAgent("report=" + directory.resolve("report.html"))
        .flags("-Xlog:class+load:file=" + loaded + ":none")
        .main(Incidents.class, "sponsoredInversion")
        .run()
        .assertSuccess();

    assertThat(Files.readAllLines(loaded))
        .anyMatch(line -> line.startsWith("dev.sponsor.report.ReportFile "))
        .noneMatch(line -> line.matches("(java.util.logging|jdk.jfr|com.sun.jmx)\\..*"));
  }

  @Test
  void aJvmWithoutTheirModulesStillWritesItsReport() {
    Path report = directory.resolve("report.json");
    Jvm.withAgent("report=" + report, "inversion=1m")
        .flags("--limit-modules=java.base,java.instrument")
        .main(Incidents.class, "sponsoredInversion")
        .run()
        .assertSuccess()
        .assertSilent();

    assertThat(report).content().contains("\"sponsored\"");
  }

  private static List<RecordedEvent> named(List<RecordedEvent> events, String name) {
    return events.stream().filter(event -> event.getEventType().getName().equals(name)).toList();
  }
}
