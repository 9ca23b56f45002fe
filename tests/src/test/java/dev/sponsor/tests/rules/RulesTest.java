package dev.sponsor.tests.rules;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.api.Tasks;
import dev.sponsor.tests.producers.Stage;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs programs with rules. */
@Isolated
class RulesTest {
  private static final String PREFIX = RuleScenarios.class.getName() + "$";

  @TestFactory
  Stream<DynamicNode> rules() {
    Jvm jvm =
        Stage.stayed(
            "guess=0ms",
            "thread.ruled=3",
            "method." + PREFIX + "Desk#urgent*=8",
            "method." + PREFIX + "Desk#background=2",
            "method." + PREFIX + "Desk#speculate=0",
            "method." + PREFIX + "Desk#overruled=4",
            "producers." + PREFIX + "Feed#await*=laz?",
            "resource.seats=" + PREFIX + "Seats#take*:" + PREFIX + "Seats#give",
            "resource.printer=" + PREFIX + "Printer#open:" + PREFIX + "Printer#close");
    return Tasks.onBothKinds(jvm, RuleScenarios.class);
  }

  @Test
  void warnsOfEachRuleThatMatchedNothingAndOfNoOther() {
    String main = Program.class.getName();
    List<String> idle =
        List.of(
            "thread.nobody",
            "method." + main + "#absent",
            "producers.no.Such#method",
            "resource.none",
            "pool.absent-*",
            "connections.no.Such");
    Jvm.Result result =
        Jvm.withAgent(
                "thread.main=6",
                "method." + main + "#main=7",
                "pool.pool-*=priority",
                idle.get(0) + "=1",
                idle.get(1) + "=1",
                idle.get(2) + "=main",
                idle.get(3) + "=no.Such#take:no.Such#give",
                idle.get(4) + "=priority",
                idle.get(5) + "=priority")
            .main(Program.class)
            .run()
            .assertSuccess();

    assertThat(result.stderr().lines().findFirst().orElseThrow())
        .contains(idle.get(1), "names no method", "the nearest is \"main\"");
    assertThat(result.stderr().lines().skip(1))
        .containsExactlyElementsOf(
            idle.stream()
                .map(key -> "[sponsor] warning: the rule \"" + key + "\" matched nothing")
                .toList());
  }

  @Test
  void anIncludeThatMatchesNoClassDrawsAWarning() {
    String here = RulesTest.class.getPackageName();

    assertThat(Jvm.withAgent("include=" + here).main(Program.class).run().assertSuccess().stderr())
        .contains("[sponsor] warning: \"include\" matched no class");
    Jvm.withAgent("include=" + here + ".*")
        .main(Program.class)
        .run()
        .assertSuccess()
        .assertSilent();
  }

  static final class Program {
    public static void main(String[] args) {
      ExecutorService pool = Executors.newSingleThreadExecutor();
      try (var closing = new Closing(pool)) {
        pool.execute(() -> {});
      }
    }
  }
}
