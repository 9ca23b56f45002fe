package dev.sponsor.tests.attach;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Feature;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.OnEveryJdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

@Execution(CONCURRENT)
@OnEveryJdk
class DiagnoseTest {
  private static final String WARNING = "This is a warning";
  private static final int HANGS = Ailments.EXACT ? 10 : 9;

  /** The class of the executor that "closer" waits for. */
  private static final String CLOSED =
      Feature.THREAD_PER_TASK_EXECUTOR.isPresent() ? "ThreadPerTaskExecutor" : "ThreadPoolExecutor";

  @Test
  void explainsEveryKindOfHangInAJvmWithoutTheAgent(@TempDir Path folder) throws IOException {
    Path log = folder.resolve("redefined.log");
    Jvm logging = Jvm.withoutAgent().flags("-Xlog:redefine+class+load:file=" + log);
    try (Patient patient = new Patient(logging, Ailments.class)) {
      patient.call("loadThreadInfo");
      patient.call("health");
      assertThat(patient.command("diagnose").assertSuccess().stdout())
          .contains("No hazard was found.", "served by \"slow-worker\"")
          .contains("awaited by \"idle\\u000aconsumer\"")
          .doesNotContain("idle-worker");

      patient.call("hangs");
      String threads = patient.call("platformThreads");
      Jvm.Result result = patient.command("diagnose");

      assertThat(result.exitCode()).as("%s", result).isEqualTo(1);
      assertThat(result.stdout()).containsPattern("Object@\\w+, held by \"left-first\"");
      List<String> hazards = hazardsIn(result);
      assertThat(about(hazards, "deadlock", "left-first", "right-first"))
          .containsPattern("waits for Object@\\w+ at .*Ailments.enterBoth\\(Ailments.java:\\d+\\)")
          .containsPattern("is held by \"right-first\" in .*Ailments.enterBoth")
          .doesNotContain(WARNING);
      assertExact(hazards);
      assertThat(about(hazards, "deadlock", "guessed-waiter", "guessed-producer"))
          .contains(WARNING);
      assertThat(about(hazards, "deadlock", "task-waiter", "task-runner")).doesNotContain(WARNING);
      assertThat(about(hazards, "deadlock", "upgrader")).contains("while holding its read lock");
      assertThat(about(hazards, "deadlock", "closer", "joiner")).contains(CLOSED);
      assertThat(about(hazards, "deadlock", "signalled", "signaller")).contains("ReentrantLock@");
      assertThat(about(hazards, "pool-starvation", "parent")).doesNotContain(WARNING);
      assertThat(about(hazards, "abandoned-lock", "heir", "forgetful")).doesNotContain(WARNING);
      assertThat(about(hazards, "nested-monitor", "notifier", "keeper")).contains(WARNING);
      assertThat(hazards).hasSize(HANGS);
      assertThat(result.stdout()).containsPattern("(?m)^  the end of \"closer\" #\\d+$");

      assertThat(patient.call("platformThreads")).isEqualTo(threads);
      if (Feature.THREAD_SNAPSHOT.isPresent()) {
        assertThat(patient.call("isPatched")).isEqualTo("false");
      }
      List<String> redefined = Files.readAllLines(log);
      assertThat(redefined)
          .allMatch(line -> line.contains("name=java.lang.management.ThreadInfo,"));
      assertThat(redefined.size()).as("each patch is taken back").isEven();
      patient.jvm().awaitExit().assertSuccess().assertSilent();
    }
  }

  @Test
  void asksTheModelInAJvmWithTheAgent() {
    try (Patient patient = new Patient(Jvm.withAgent("mode=observe"), Ailments.class)) {
      patient.call("deadOwner");
      patient.call("monitorCycle");

      Jvm.Result result = patient.command("diagnose");

      assertThat(result.exitCode()).as("%s", result).isEqualTo(1);
      assertThat(hazardsIn(result)).hasSize(2);
      assertThat(about(hazardsIn(result), "deadlock", "left-first", "right-first"))
          .contains("Ailments.enterBoth");
      assertThat(about(hazardsIn(result), "abandoned-lock", "heir")).contains("forgetful");
      assertThat(result.stdout()).doesNotContain("has no agent");
    }
  }

  @Test
  void stillExplainsHangsThatBeganBeforeALateAttachment() {
    try (Patient patient = new Patient(Jvm.withoutAgent(), Ailments.class)) {
      patient.call("health");
      patient.call("hangs");
      patient.command("attach", "mode=observe").assertSuccess();

      Jvm.Result result = patient.command("diagnose");

      assertThat(result.exitCode()).as("%s", result).isEqualTo(1);
      List<String> hazards = hazardsIn(result);
      assertThat(about(hazards, "pool-starvation", "parent")).doesNotContain(WARNING);
      assertExact(hazards);
      assertThat(about(hazards, "deadlock", "closer", "joiner")).contains(CLOSED);
      assertThat(hazards).as("each once, whichever reading shows it").hasSize(HANGS);
    }
  }

  @Test
  void answersAgainAndAgainThoughTheProgramBlocksItsReading() {
    try (Patient patient = new Patient(Jvm.withoutAgent(), Ailments.class)) {
      patient.call("hangingLoader");
      patient.call("monitorCycle");
      for (int i = 0; i < 2; i++) {
        Jvm.Result result = patient.command("diagnose");

        assertThat(hazardsIn(result)).as("%s", result).hasSize(1);
        assertThat(result.stdout())
            .contains(Ailments.Plugin.class.getName() + ".run(", "could not be read");
      }
    }
  }

  @Test
  @Needs(VIRTUAL_THREADS)
  void findsACycleAmongManyIdleThreadsInASmallHeap() {
    try (Patient patient = new Patient(Jvm.withoutAgent().flags("-Xmx96m"), Ailments.class)) {
      patient.call("crowd");
      patient.call("monitorCycle");
      Jvm.Result result = patient.command("diagnose");

      assertThat(hazardsIn(result)).as("%s", result).hasSize(1);
      assertThat(result.stdout()).contains("virtual threads were not read");
    }
  }

  @Test
  void stopsAllThreadsFarLessOftenThanItHasThreadsToRead(@TempDir Path folder) throws IOException {
    Path log = folder.resolve("safepoints.log");
    try (Patient patient =
        new Patient(Jvm.withAgent().flags("-Xlog:safepoint:file=" + log), Ailments.class)) {
      patient.call("platformCrowd");

      assertThat(patient.command("diagnose").stdout()).contains("idler");
      assertThat(Files.readAllLines(log))
          .isNotEmpty()
          .filteredOn(line -> line.contains("ThreadDump"))
          .hasSizeLessThan(50);
    }
  }

  private static void assertExact(List<String> hazards) {
    if (Ailments.EXACT) {
      assertThat(about(hazards, "deadlock", "exact-waiter", "exact-producer"))
          .contains("is computed by \"exact-producer\"")
          .doesNotContain(WARNING);
    }
  }

  private static List<String> hazardsIn(Jvm.Result result) {
    return List.of(result.stdout().split("\\R\\R")).stream()
        .filter(paragraph -> paragraph.startsWith("hazard "))
        .toList();
  }

  /** The one hazard of that kind whose headline names those threads. */
  private static String about(List<String> hazards, String kind, String... threads) {
    List<String> matching =
        hazards.stream()
            .filter(hazard -> hazard.startsWith("hazard " + kind + ": "))
            .filter(
                hazard ->
                    List.of(threads).stream()
                        .allMatch(name -> hazard.split("\\R", 2)[0].contains('"' + name + '"')))
            .toList();
    assertThat(matching).as("%s of %s among %s", kind, List.of(threads), hazards).hasSize(1);
    return matching.get(0);
  }
}
