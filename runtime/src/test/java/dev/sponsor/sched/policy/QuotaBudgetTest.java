package dev.sponsor.sched.policy;

import static dev.sponsor.sched.policy.SimulatedMachine.MILLI;
import static dev.sponsor.sched.policy.SimulatedThread.cpuTimeOf;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class QuotaBudgetTest {
  private static final long SECOND = 1000 * MILLI;

  @ParameterizedTest
  @CsvSource({
    "1, 0.5, false",
    "1, 0.5, true",
    "2, 1.5, false",
    "2, 1.5, true",
    "8, 2, true",
    "256, 200, false"
  })
  void lowWorkUsesMostOfTheQuotaAndNeverAllOfIt(int cores, double limit, boolean virtual) {
    var machine = new SimulatedMachine(cores, 0);
    machine.limitTo(limit);
    SimulatedThread urgent = machine.start(1, virtual, 9, 0).getFirst();
    machine.start(3 * cores, virtual, 1, 0);

    runUrgentJobs(machine, urgent);

    assertThat(machine.stoppedFor).isZero();
    assertThat(cpuTimeOf(machine.threads)).isGreaterThan((long) (0.75 * limit * SECOND));
  }

  @Test
  void aLimitThatFallsIsFollowed() {
    var machine = new SimulatedMachine(4, 0);
    machine.limitTo(3.5);
    SimulatedThread urgent = machine.start(1, false, 9, 0).getFirst();
    machine.start(8, false, 1, 0);
    runUrgentJobs(machine, urgent);

    machine.limitTo(1);
    runUrgentJobs(machine, urgent);

    assertThat(machine.stoppedFor).isZero();
  }

  @Test
  void aMiddleRankIsPaidForBeforeALowOne() {
    var machine = new SimulatedMachine(4, 0);
    machine.limitTo(2);
    SimulatedThread urgent = machine.start(1, false, 9, 0).getFirst();
    List<SimulatedThread> middle = machine.start(1, false, 4, 0);
    List<SimulatedThread> low = machine.start(8, false, 1, 0);

    runUrgentJobs(machine, urgent);

    assertThat(cpuTimeOf(middle)).isGreaterThan(950 * MILLI);
    assertThat(cpuTimeOf(low)).isGreaterThan(300 * MILLI);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void nobodyIsStoppedForALowerTaskThatCannotBe(boolean virtual) {
    var machine = new SimulatedMachine(4, 0);
    machine.limitTo(1);
    SimulatedThread urgent = machine.start(1, virtual, 9, 0).getFirst();
    List<SimulatedThread> middle = machine.start(1, virtual, 4, 0);
    machine.start(1, virtual, 1, SimulatedThread.NEVER);

    runUrgentJobs(machine, urgent);

    assertThat(cpuTimeOf(middle)).isGreaterThan(400 * MILLI);
  }

  @Test
  void aServersOwnThreadIsNotStoppedHoweverDeepTheDebt() {
    var machine = new SimulatedMachine(4, 0);
    machine.limitTo(1);
    machine.start(2, false, 9, 0);
    SimulatedThread selector = machine.start(1, false, 5, 0).getFirst();
    SimulatedThread low = machine.start(1, false, 4, 0).getFirst();

    machine.run(20 * MILLI);

    assertThat(low.isHeld()).isTrue();
    assertThat(selector.isHeld()).isFalse();
  }

  @Test
  void lowWorkGetsTheWholeQuotaOnceNothingUrgentHasComeForAWhile() {
    var machine = new SimulatedMachine(2, 0);
    machine.limitTo(1);
    SimulatedThread urgent = machine.start(1, false, 9, 0).getFirst();
    List<SimulatedThread> low = machine.start(4, false, 1, 0);
    runUrgentJobs(machine, urgent);
    machine.run(QuotaBudget.MEMORY_NANOS + 100 * MILLI);
    low.forEach(thread -> thread.cpuTime = 0);

    machine.run(SECOND);

    assertThat(cpuTimeOf(low)).isGreaterThan(990 * MILLI);
  }

  /** For a second, the urgent thread works for a fifth of the time. */
  private static void runUrgentJobs(SimulatedMachine machine, SimulatedThread urgent) {
    for (int job = 0; job < 100; job++) {
      machine.wake(urgent);
      machine.run(2 * MILLI);
      machine.block(urgent, false);
      machine.run(8 * MILLI);
    }
  }
}
