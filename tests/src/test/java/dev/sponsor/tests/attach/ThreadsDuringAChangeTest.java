package dev.sponsor.tests.attach;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

/** The race needs the cores: threads start without pause while the rules are replaced. */
@Isolated
class ThreadsDuringAChangeTest {
  @Test
  void theyGetTheNewRule() {
    try (Patient patient = new Patient(Jvm.withAgent("thread.batch-*=6"), Service.class)) {
      patient.call("start");
      patient.call("startThreadsUntilAChange");
      patient.command("attach", "thread.batch-*=7").assertSuccess();
      assertThat(patient.call("prioritiesOfStarted")).isEqualTo("[7]");
    }
  }
}
