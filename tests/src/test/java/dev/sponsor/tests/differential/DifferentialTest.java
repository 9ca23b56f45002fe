package dev.sponsor.tests.differential;

import static java.util.concurrent.TimeUnit.DAYS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Compares the transcripts of {@link Program} with the agent and without. For a long run, set
 * {@code differential.seeds}, separated by commas, and {@code differential.steps}, for each seed.
 */
@Timeout(value = 7, unit = DAYS) // The forked JVM has the real limit, which grows with the steps.
@Isolated
class DifferentialTest {
  private static final List<String> SEEDS =
      List.of(System.getProperty("differential.seeds", "1,2,3").split(","));
  private static final int STEPS = Integer.getInteger("differential.steps", 150);

  private static Transcript plain;

  @BeforeAll
  @Timeout(value = 7, unit = DAYS) // That of the class does not apply here.
  static void runWithoutTheAgent() {
    plain = new Transcript(run(Jvm.withoutAgent()).assertSuccess().stdout());
    assertThat(plain.steps()).hasSize(SEEDS.size() * STEPS);
  }

  @Test
  void theDefaultsChangeNoOutcome() {
    assertSameAsPlain(Jvm.withAgent());
  }

  @Test
  void rulesForPoolsAndConnectionsChangeNoOutcome() {
    assertSameAsPlain(
        Jvm.withAgent(
            "pool." + Workers.NAME + "=priority",
            "connections." + QueueDataSource.class.getName() + "=priority"));
  }

  @Test
  void observingChangesNoOutcome() {
    assertSameAsPlain(Jvm.withAgent("mode=observe"));
  }

  private static void assertSameAsPlain(Jvm jvm) {
    Jvm.Result result = run(jvm);
    List<String> differences = new Transcript(result.stdout()).differencesFrom(plain);
    if (!differences.isEmpty()) {
      throw new AssertionError(String.join("\n", differences) + "\n" + result.stderr());
    }
    result.assertSuccess().assertSilent();
  }

  private static Jvm.Result run(Jvm jvm) {
    List<String> args = new ArrayList<>(List.of(Integer.toString(STEPS)));
    args.addAll(SEEDS);
    return jvm.timeout(Duration.ofSeconds(60).plusMillis(100L * STEPS * SEEDS.size()))
        .main(Program.class, args.toArray(String[]::new))
        .run();
  }
}
