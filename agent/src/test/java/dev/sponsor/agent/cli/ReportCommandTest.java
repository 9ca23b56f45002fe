package dev.sponsor.agent.cli;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.report.Report;
import dev.sponsor.report.ReportFile;
import dev.sponsor.report.ReportJson;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReportCommandTest {
  private static final String JSON = ReportJson.write(SampleReports.withThread("checkout-7"));

  @TempDir Path directory;

  private Path file(String text) throws IOException {
    return Files.writeString(directory.resolve("a.json"), text);
  }

  @Test
  void writesTheSamePageAsTheAgent() throws Exception {
    Report report = SampleReports.withThread(SampleReports.AWKWARD_NAME);
    ReportFile.write(directory.resolve("a.json"), report);
    ReportFile.write(directory.resolve("direct.html"), report);

    assertThat(ReportCommand.writePage(directory.resolve("a.json"), null))
        .hasFileName("a.html")
        .hasSameBinaryContentAs(directory.resolve("direct.html"));
  }

  @Test
  void aStoredVersionOneReportAlwaysOpens() throws Exception {
    Path page = ReportCommand.writePage(SampleReports.versionOne(), directory.resolve("a.html"));

    assertThat(page).content(UTF_8).contains("\"kind\": \"deadlock\"");
  }

  @Test
  void anyNameSurvivesTheRoundTrip() throws Exception {
    Random random = new Random(1);
    StringBuilder name = new StringBuilder(SampleReports.AWKWARD_NAME);
    random.ints(5000, 0, 0x10000).forEach(unit -> name.append((char) unit));
    random.ints(500, 0, 0xA0).forEach(unit -> name.append((char) unit));
    Path json = directory.resolve("a.json");
    ReportFile.write(json, SampleReports.withThread(name.toString()));

    List<?> waits = (List<?>) ReportReader.read(json).get("worstWaits");

    assertThat(((Map<?, ?>) waits.get(0)).get("thread")).isEqualTo(name.toString());
  }

  @Test
  void keepsFieldsAndKindsThatItDoesNotKnow() throws Exception {
    String later =
        JSON.replace("\"deadlock\"", "\"livelock\"")
            .replace("\"mode\"", "\"extra\": [null, 1.5], \"mode\"");

    assertThat(ReportCommand.writePage(file(later), null)).content().contains("livelock", "extra");
  }

  @Test
  void readsAReportThatAShellSavedAsUtf16() throws Exception {
    Path wide = Files.writeString(directory.resolve("wide.json"), JSON, UTF_16);

    assertThat(ReportReader.read(wide)).isEqualTo(ReportReader.read(file(JSON)));
  }

  @Test
  void callsAReportTruncatedWhereverItIsCut() throws IOException {
    byte[] whole = ReportJson.write(SampleReports.withThread("Zoë")).strip().getBytes(UTF_8);
    for (int length = 1; length < whole.length; length += 7) {
      Path cut = Files.write(directory.resolve("cut.json"), Arrays.copyOf(whole, length));

      assertThatThrownBy(() -> ReportReader.read(cut), "cut at %d", length)
          .hasMessageContaining("is truncated");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "version": 1     | "version": 2     | is a version 2 report, and this jar reads up to
          "version": 1     | "version": "1"   | is damaged: version must be a whole number
          "sponsor-report" | "other"          | is not a Sponsor report
          "callSites"      | "sites"          | is damaged: callSites must be an array
          "to": 1          | "to": 99         | findings[0].graph.edges[0].to must be the index
          "state": "ready" | "state": null    | worstWaits[0].timeline[0].spans[2].state must be
          "mode":          | "mode";          | is not JSON: see line 5
          """)
  void namesTheDamageAndWritesNothing(String good, String bad, String message) {
    assertThatThrownBy(() -> ReportCommand.writePage(file(JSON.replace(good, bad)), null))
        .isInstanceOf(CommandException.class)
        .hasMessageContaining(message);
    assertThat(directory.toFile().list()).containsExactly("a.json");
  }

  @Test
  void refusesFilesThatAreNoReport() throws IOException {
    assertRefused(directory.resolve("absent.json"), "no such file");
    assertRefused(directory, "cannot read");
    assertRefused(file(" \n"), "is empty");
    assertRefused(file("<!DOCTYPE html>"), "is not JSON");
    assertRefused(file("[1]"), "is not a Sponsor report");
    assertRefused(file(JSON + JSON), "several documents");
    assertRefused(file("[".repeat(100_000)), "nests more than");
    Path large = file("");
    try (RandomAccessFile sparse = new RandomAccessFile(large.toFile(), "rw")) {
      sparse.setLength(33 << 20);
    }
    assertRefused(large, "larger than 32 MiB");
  }

  @Test
  void neverReplacesTheReportItself() throws IOException {
    Path json = file(JSON);
    Path misnamed = Files.copy(json, directory.resolve("b.html"));

    assertThatThrownBy(() -> ReportCommand.writePage(json, json)).hasMessageContaining(".html");
    assertThatThrownBy(() -> ReportCommand.writePage(misnamed, misnamed))
        .hasMessageContaining("not a page to replace");
    assertThat(json).hasContent(JSON).hasSameBinaryContentAs(misnamed);
  }

  private static void assertRefused(Path file, String message) {
    assertThatThrownBy(() -> ReportReader.read(file))
        .isInstanceOf(CommandException.class)
        .hasMessageContainingAll(file.toString(), message);
  }
}
