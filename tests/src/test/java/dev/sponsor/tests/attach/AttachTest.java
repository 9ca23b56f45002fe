package dev.sponsor.tests.attach;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.tools.attach.VirtualMachine;
import dev.sponsor.tests.Jvm;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

@Isolated
class AttachTest {
  @TempDir Path directory;

  @Test
  void curesAnInversionAmongLaterThreadsInClassesThatWereLoadedBefore() {
    Path report = directory.resolve("report.json");
    try (Patient patient = new Patient(Jvm.withoutAgent(), Ailments.class)) {
      patient.call("rehearsal");
      patient.command("diagnose").assertSuccess();

      assertThat(patient.command("attach", "reserve=0%", "report=" + report).assertSuccess())
          .extracting(Jvm.Result::stdout)
          .asString()
          .contains("installed, with mode=inherit", "Late attachment cannot cover:")
          .doesNotContain("refused");
      patient.call("inversion");
      Jvm.Result again = patient.command("attach", "mode=observe");

      assertThat(again.assertSuccess().stdout()).contains("a restart is needed to change mode");
      assertThat(patient.jvm().awaitExit().assertSuccess().stderr().lines())
          .singleElement()
          .asString()
          .contains("a restart is needed");
    }
    assertThat(report).content().containsPattern("\"sponsorships\": ?[1-9]");
  }

  @Test
  void takesPlainOptionsFromOtherToolsAndAdoptsWaitsInProgress() throws Exception {
    try (Patient patient = new Patient(Jvm.withoutAgent(), Ailments.class)) {
      patient.call("deadOwner");
      patient.call("monitorCycle");
      patient.call("beginEarlyWait");
      patient.call("startManagement");

      load(patient, "mode=obsreve");
      patient.jvm().awaitStderr("\"observe\"");
      assertThat(patient.call("isPatched")).isEqualTo("false");
      load(patient, "mode=observe");

      patient.jvm().awaitStderr("[sponsor] The agent is installed, with mode=observe");
      patient.jvm().awaitStderr("hazard abandoned-lock: \"heir\"");
      patient.jvm().awaitStderr("hazard deadlock: \"left-first\" and \"right-first\"");
      assertThat(patient.call("isManaged")).isEqualTo("true");
      patient.call("endEarlyWait");
      assertThat(patient.jvm().awaitExit().assertSuccess().stderr()).doesNotContain("\"early\"");
    }
  }

  /** Does what {@code jcmd PID JVMTI.agent_load} does. */
  private static void load(Patient patient, String options) throws Exception {
    VirtualMachine jvm = VirtualMachine.attach(Long.toString(patient.jvm().pid()));
    try {
      jvm.loadAgent(Jvm.agentJar().toString(), options);
    } finally {
      jvm.detach();
    }
  }
}
