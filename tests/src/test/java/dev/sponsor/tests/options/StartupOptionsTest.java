package dev.sponsor.tests.options;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jdk;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

@Execution(CONCURRENT)
class StartupOptionsTest {
  @TempDir Path directory;

  /** Prints {@code off}, or the base priority that the rules give to a thread named Probe-1. */
  static final class Probe {
    public static void main(String[] args) throws InterruptedException {
      ThreadKind.VIRTUAL.start("Probe-1", Probe::print).join();
    }

    private static void print() {
      int priority = Sponsor.basePriority(Thread.currentThread());
      System.out.print(Sponsor.isPresent() ? "priority " + priority : "off");
    }
  }

  private Jvm.Result run(Jvm jvm) {
    return jvm.quick().directory(directory).main(Probe.class).run();
  }

  private String probe(Jvm jvm) {
    Jvm.Result result = run(jvm).assertSuccess();
    assertThat(result.stderr()).isEmpty();
    return result.stdout();
  }

  private void assertStops(Jvm jvm, String... parts) {
    Jvm.Result result = run(jvm);
    assertThat(result.exitCode()).as("%s", result).isBetween(1, 127);
    assertThat(result.stdout()).isEmpty();
    assertThat(result.stderr()).hasLineCount(1).startsWith("[sponsor] ").contains(parts);
  }

  @Test
  void aMistakeStopsTheJvmBeforeMainWithOneLine() {
    assertStops(Jvm.withAgent("mdoe=off"), "\"mdoe\"", "the nearest is \"mode\"");
    assertStops(Jvm.withAgent("mode=in\nherit"), "the nearest value is \"inherit\"");
    assertStops(Jvm.withAgent().flags("-Dsponsor.stal=1s"), "-Dsponsor.stal", "\"stall\"");
    assertStops(Jvm.withAgent().env("SPONSOR_STALL", "10"), "SPONSOR_STALL", "\"10s\"");
    assertStops(Jvm.withAgent("report=absent/a.json"), "there is no directory");
  }

  @Test
  void aMistakeInTheFileIsNamedWithItsLine() throws IOException {
    Files.writeString(directory.resolve("a.properties"), "# rules\r\n\r\nthread.Probe-*=11\r\n");

    assertStops(Jvm.withAgent("config=a.properties"), "a.properties line 3", "the nearest is 10");
  }

  @Test
  void aFileSavedOnWindowsTakesEffect() throws IOException {
    String text = "MODE = Priority \r\nthread.p*=2\r\n  THREAD.Probe-* = 8\r\nthread.*=3\r\n";
    Files.writeString(directory.resolve("a.properties"), text, UTF_16);

    // Not probe(): a rule that matched nothing may draw a warning.
    assertThat(run(Jvm.withAgent("config=a.properties")).assertSuccess().stdout())
        .isEqualTo("priority 8");
  }

  @Test
  void argumentBeatsPropertyBeatsEnvironmentBeatsFile() throws IOException {
    Files.writeString(directory.resolve("a.properties"), "mode=off\nthread.Probe-*=2");
    Jvm file = Jvm.withAgent("config=a.properties");
    Jvm environment = file.env("SPONSOR_MODE", "inherit");
    Jvm argument =
        Jvm.withAgent("config=a.properties", "mode=inherit", "thread.Probe-*=7")
            .env("SPONSOR_MODE", "off");

    assertThat(probe(file)).isEqualTo("off");
    assertThat(probe(environment)).isEqualTo("priority 2");
    assertThat(probe(environment.flags("-Dsponsor.mode=off"))).isEqualTo("off");
    assertThat(probe(argument.flags("-Dsponsor.mode=off"))).isEqualTo("priority 7");
  }

  @Test
  void modeOffIsSilentAndWritesNothing() {
    assertThat(probe(Jvm.withAgent("mode=off", "thread.unmatched=1", "report=a.json")))
        .isEqualTo("off");
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void anUnknownReleaseGetsOneLineAndRunsTheProgram() throws IOException {
    Path jar = Jvm.agentJarForOtherReleases(directory);
    Jvm.Result result = run(Jvm.withoutAgent().flags("-javaagent:" + jar)).assertSuccess();

    assertThat(result.stdout()).isEqualTo("off");
    assertThat(result.stderr())
        .hasLineCount(1)
        .startsWith("[sponsor] ")
        .contains("this is Java " + Jdk.underTest().release(), "17", "25");
  }
}
