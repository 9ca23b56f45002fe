package dev.sponsor.tests.attach;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

@Execution(CONCURRENT)
class LiveOptionsTest {
  private static final String RULES =
      """
      thread.batch-*=2
      method.*Service#export=3
      """;

  @TempDir Path folder;

  @Test
  void anEditTakesEffectAndABadOneIsRefused() throws IOException {
    Path file = Files.writeString(folder.resolve("sponsor.properties"), "");
    try (Patient patient = serve("config=" + file)) {
      assertThat(patient.call("priorities")).isEqualTo("5 5 5");

      edit(patient, file, "request./light/*=8\n", "changed request./light/*");
      assertThat(patient.call("priorities")).isEqualTo("5 5 8");

      edit(patient, file, RULES, "thread.batch-*");
      assertThat(patient.call("priorities")).isEqualTo("2 3 3");

      edit(patient, file, "stall=5s\nthread.batch-*=11\n", "line 2");
      assertThat(patient.jvm().stderr()).contains("the old settings stay");
      assertThat(patient.command("top").stdout()).contains("Refused:", "thread.batch-*=11");
      assertThat(patient.call("priorities")).isEqualTo("2 3 3");

      edit(
          patient,
          file,
          RULES + "priorities=off\nmode=off\n",
          "a restart is needed to change mode");
      assertThat(patient.call("priorities")).isEqualTo("5 5 5");

      edit(patient, file, "thread.batch-*=4\n", "changed priorities, thread.batch-*");
      assertThat(patient.call("priorities")).isEqualTo("4 5 5");
    }
  }

  @Test
  void aSwappedLinkCountsAsAnEdit() throws IOException {
    for (String version : List.of("2", "7")) {
      Files.writeString(
          Files.createDirectory(folder.resolve(version)).resolve("options"),
          "thread.batch-*=" + version);
    }
    Path data = Files.createSymbolicLink(folder.resolve("..data"), Path.of("2"));
    Path file = Files.createSymbolicLink(folder.resolve("options"), Path.of("..data/options"));
    try (Patient patient = serve("config=" + file)) {
      assertThat(patient.call("priorities")).isEqualTo("2 5 5");

      Files.move(
          Files.createSymbolicLink(folder.resolve("next"), Path.of("7")),
          data,
          StandardCopyOption.ATOMIC_MOVE);
      patient.jvm().awaitStderr("changed thread.batch-*");

      assertThat(patient.call("priorities")).isEqualTo("7 5 5");
    }
  }

  @Test
  void attachingAgainAddsItsOptionsAndAMisspeltMethodIsNamedAtOnce() {
    try (Patient patient = serve("thread.batch-*=2")) {
      Jvm.Result result =
          patient.command("attach", "request./light/*=9", "method.*Service#exprot=3", "guess=1s");

      assertThat(result.assertSuccess().stdout())
          .contains("changed request./light/*", "a restart is needed to change guess");
      assertThat(patient.call("priorities")).isEqualTo("2 5 9");
      assertThat(patient.jvm().stderr()).contains("names no method", "the nearest is \"export\"");
    }
  }

  @Test
  void beginningToMeasureChangesNoPriority() {
    try (Patient patient = serve("mode=inherit")) {
      patient.call("makeUrgent");
      assertThat(patient.call("light")).isEqualTo("9");
      patient.command("top").assertSuccess();

      assertThat(patient.call("light")).isEqualTo("9");
    }
  }

  private static Patient serve(String option) {
    Patient patient = new Patient(Jvm.withAgent(option), Service.class);
    patient.call("start");
    return patient;
  }

  private static void edit(Patient patient, Path file, String text, String answer)
      throws IOException {
    Files.writeString(file, text);
    patient.jvm().awaitStderr(answer);
  }
}
