package dev.sponsor.tests.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Race;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs the API's scenarios. */
@Isolated
@OnEveryJdk
class ApiTest {
  /** Without the reserve, only sponsorship can make a starved task run. */
  private static Jvm withAgent() {
    return Jvm.withAgent("reserve=0%", "thread.ruled=3");
  }

  @TestFactory
  Stream<DynamicNode> contractWithoutTheAgent() {
    return Tasks.onBothKinds(Jvm.withoutAgent(), ContractScenarios.class);
  }

  @TestFactory
  Stream<DynamicNode> contractWithTheAgent() {
    return Tasks.onBothKinds(withAgent(), ContractScenarios.class);
  }

  @TestFactory
  Stream<DynamicTest> prioritiesWithoutTheAgent() {
    return Scenarios.run(Jvm.withoutAgent(), NoEffectScenarios.class);
  }

  @TestFactory
  Stream<DynamicNode> priorities() {
    return Tasks.onBothKinds(withAgent(), PriorityScenarios.class);
  }

  @TestFactory
  Stream<DynamicNode> sponsorship() {
    return Tasks.onBothKinds(withAgent(), SponsorshipScenarios.class);
  }

  @Test
  void stayedVirtualThreadLetsTheJvmEnd() {
    Jvm.Result result =
        Jvm.withAgent().main(LeavesALoser.class).run().assertSuccess().assertSilent();

    assertThat(result.stdout()).isEqualTo("winner");
  }

  static final class LeavesALoser {
    public static void main(String[] args) throws Exception {
      var race = new Race<String>();
      race.fork(
          () -> {
            new Spinner().spin();
            return "loser";
          });
      race.fork(() -> "winner");
      System.out.print(race.next());
    }
  }
}
