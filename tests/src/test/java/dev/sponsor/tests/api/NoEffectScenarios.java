package dev.sponsor.tests.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Priority;
import dev.sponsor.Race;
import dev.sponsor.Sponsor;

/** Without the agent, priorities and staying do nothing. */
final class NoEffectScenarios {
  private NoEffectScenarios() {}

  @Priority(9)
  static void everyPriorityIsFive() {
    assertThat(Sponsor.isPresent()).isFalse();
    try (var scope = Sponsor.at(0)) {
      assertThat(Sponsor.basePriority(Thread.currentThread())).isEqualTo(5);
      assertThat(Sponsor.effectivePriority(Thread.currentThread())).isEqualTo(5);
    }
  }

  static void stayedTaskRunsOn() {
    var spinner = new Spinner();
    Thread task = Sponsor.start(0, spinner::spin);
    Sponsor.stay(task);
    spinner.awaitProgress();
    spinner.finish();
  }

  static void losersRunOnAndKeepTheirResults() throws Exception {
    var loser = new Spinner();
    try (var race = new Race<String>()) {
      race.fork(
          () -> {
            loser.spin();
            return "second";
          });
      race.fork(() -> "first");
      assertThat(race.next()).isEqualTo("first");
      loser.awaitProgress();
      loser.finish();
      assertThat(race.next()).isEqualTo("second");
    }
  }
}
