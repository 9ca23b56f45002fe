package dev.sponsor.tests.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.model.Settings;
import dev.sponsor.report.Profile;
import dev.sponsor.report.Report;
import dev.sponsor.report.ReportFile;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.RunningJvm;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

@Execution(CONCURRENT)
class CommandLineTest {
  @TempDir Path directory;

  static final class Idle {
    public static void main(String[] args) throws IOException {
      System.out.println("main ran");
      System.in.read();
    }
  }

  private Jvm.Result run(String... args) {
    return Jvm.withoutAgent().quick().directory(directory).jar(Jvm.agentJar(), args).run();
  }

  private static void assertFailed(Jvm.Result result, String message) {
    assertThat(result.stderr()).hasLineCount(1).startsWith("[sponsor] ").contains(message);
    assertThat(result.stdout()).isEmpty();
    assertThat(result.exitCode()).isEqualTo(2);
  }

  /** The target must not notice: a stray SIGQUIT would show as a thread dump. */
  private void assertRefused(Jvm target, String message) {
    try (RunningJvm running = target.start()) {
      String before = running.awaitStdout("main ran" + System.lineSeparator());

      assertFailed(run("diagnose", Long.toString(running.pid())), message);

      assertThat(running.awaitExit().assertSuccess().assertSilent().stdout()).isEqualTo(before);
    }
  }

  @Test
  void helpAndVersion() {
    assertThat(run("--help").assertSuccess().stdout())
        .contains("-javaagent", "attach", "diagnose", "report");
    assertThat(run("--version").assertSuccess().stdout()).containsPattern("^Sponsor \\d+\\.\\d+");
  }

  @Test
  void aMistypedCommandGetsTheNearest() {
    assertFailed(run("diagnos", "1"), "the nearest is \"diagnose\"");
  }

  @Test
  void reportWritesThePageOrSaysWhyNot() throws IOException {
    Report report =
        new Report(
            new Report.Jvm("</script>", 1, "25", "1", 2, Instant.EPOCH),
            Settings.Mode.OBSERVE,
            Instant.EPOCH,
            List.of(),
            Map.of(),
            List.of(),
            List.of(),
            List.of(),
            Profile.EMPTY);
    Path json = directory.resolve("a.json");
    ReportFile.write(json, report);
    ReportFile.write(directory.resolve("direct.html"), report);

    assertThat(run("report", "a.json", "-o", "b.html").assertSuccess().stdout()).contains("b.html");
    Files.writeString(json, Files.readString(json).substring(0, 100));
    assertFailed(run("report", "a.json", "-o", "b.html"), "a.json is truncated");

    assertThat(directory.resolve("b.html"))
        .hasSameBinaryContentAs(directory.resolve("direct.html"));
  }

  @Test
  void optionsAreCheckedBeforeTheProcessIsLookedFor() {
    // Above the largest id that Linux gives out.
    String nobody = "2000000000";

    assertFailed(run("attach", nobody, "mode=observe", "stal=1s"), "the nearest is \"stall\"");
    assertFailed(run("attach", nobody, "mode=observe"), "there is no process " + nobody);
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aProcessThatIsNoJvmGetsNoSignal() throws IOException {
    // The JDK alone would signal this process, because it handles SIGQUIT.
    String script = "trap 'echo signalled' QUIT; echo ready; read line; echo ended";
    Process shell = new ProcessBuilder("sh", "-c", script).start();
    try (BufferedReader output = shell.inputReader()) {
      assertThat(output.readLine()).isEqualTo("ready");

      assertFailed(run("diagnose", Long.toString(shell.pid())), "(sh) is not a JVM");

      shell.getOutputStream().close();
      assertThat(output.lines()).containsExactly("ended");
    } finally {
      shell.destroyForcibly();
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aJvmWithAttachDisabledIsLeftAlone() {
    Jvm idle = Jvm.withoutAgent().main(Idle.class);
    String flag = "-XX:+DisableAttachMechanism";

    assertRefused(idle.flags(flag, "-XX:-UsePerfData"), "has attach disabled");
    assertRefused(idle.env("JAVA_TOOL_OPTIONS", flag), "has attach disabled");
  }

  @Test
  void aJvmThatLoadsNoAgentsSaysWhichFlagToChange() {
    assertRefused(
        Jvm.withoutAgent().flags("-XX:-EnableDynamicAgentLoading").main(Idle.class),
        "restart it with -XX:+EnableDynamicAgentLoading");
  }

  @Test
  void optionsTooLongForTheFirstAttachProtocolAreSentToAFile() {
    try (RunningJvm idle = Jvm.withoutAgent().main(Idle.class).start()) {
      idle.awaitStdout("main ran");
      String pid = Long.toString(idle.pid());

      // The property has JDK 25 speak the protocol of JDK 17.
      assertFailed(
          Jvm.withoutAgent()
              .flags("-XX:TieredStopAtLevel=1", "-Djdk.attach.compat=true")
              .jar(Jvm.agentJar(), "attach", pid, "exclude=" + "x".repeat(2000))
              .run(),
          "give config=FILE");
    }
  }
}
