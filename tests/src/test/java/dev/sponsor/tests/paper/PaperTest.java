package dev.sponsor.tests.paper;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.demo.paper.Example;
import dev.sponsor.demo.paper.Fault;
import dev.sponsor.demo.paper.PaperTable;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.api.Tasks;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs the five examples both ways. */
@Isolated
class PaperTest {
  /** The table's examples run on virtual threads. */
  @Test
  @Needs(VIRTUAL_THREADS)
  void tableShowsBothFaultsOnlyWithoutSponsorship() {
    Jvm.Result result =
        Jvm.withoutAgent().main(PaperTable.class, Jvm.agentJar().toString()).run().assertSuccess();

    assertThat(result.stdout().lines().skip(1))
        .hasSize(10)
        .allSatisfy(row -> assertThat(row).matches(".* (deadlock|delay) +occurs +no"));
  }

  @Test
  void platformThreadsHaveBothFaultsWithoutSponsorship() {
    assertThat(onPlatformThreads("priority")).hasSize(10).allMatch(line -> line.endsWith("true"));
  }

  @Test
  void platformThreadsHaveNeitherFaultWithSponsorship() {
    assertThat(onPlatformThreads("inherit")).hasSize(10).allMatch(line -> line.endsWith("false"));
  }

  @Test
  @Needs(VIRTUAL_THREADS)
  void examplesEndWithoutTheAgent() {
    Jvm.Result result = Jvm.withoutAgent().main(Example.class).run().assertSuccess();

    assertThat(result.stdout().lines().filter(line -> line.endsWith("no speculative deadlock")))
        .hasSize(5);
  }

  @Test
  void unknownExampleIsNamed() {
    Jvm.Result result = Jvm.withoutAgent().main(Example.class, "serialiser").run();

    assertThat(result.exitCode()).isEqualTo(2);
    assertThat(result.stderr()).contains("serialiser", "serializer");
  }

  @TestFactory
  Stream<DynamicNode> sponsorshipInvariantsOfTheFifthExample() {
    return Tasks.onBothKinds(Jvm.withAgent(), StockroomScenarios.class);
  }

  private static List<String> onPlatformThreads(String mode) {
    Jvm jvm = Jvm.withAgent("reserve=0%", "mode=" + mode).main(OnPlatformThreads.class);
    return jvm.run().assertSuccess().stdout().lines().toList();
  }

  static final class OnPlatformThreads {
    public static void main(String[] args) throws InterruptedException {
      for (Example example : Example.values()) {
        for (Fault fault : Fault.values()) {
          boolean occurred = example.suffers(fault, ThreadKind.PLATFORM);
          System.out.println(example + " " + fault + " " + occurred);
        }
      }
    }
  }
}
