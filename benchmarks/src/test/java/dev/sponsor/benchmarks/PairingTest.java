package dev.sponsor.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** The arithmetic that turns the contenders' samples into a figure and a verdict. */
class PairingTest {
  private static final List<Double> DRIFTING = List.of(100.0, 200.0, 400.0, 200.0, 100.0);

  @Test
  void driftThatNeighboursShareLeavesNoSpread() {
    List<Double> slower = DRIFTING.stream().map(time -> 1.25 * time).toList();

    assertThat(compare(Target.times(2), slower, DRIFTING)).contains(new Estimate(1.25, 1.25, 1.25));
  }

  @Test
  void theFigureIsTheMedianOfRatiosAndNotTheRatioOfMedians() {
    // The machine slows down within the third pair, which doubles Sponsor's median alone.
    List<Double> sponsor = List.of(100.0, 100.0, 200.0, 200.0, 200.0);
    List<Double> none = List.of(100.0, 100.0, 100.0, 200.0, 200.0);

    assertThat(compare(Target.times(2), sponsor, none)).contains(new Estimate(1, 1, 1));
  }

  @Test
  void differencesArePairedToo() {
    List<Double> sponsor = List.of(150.0, 210.0, 430.0, 220.0, 140.0);

    assertThat(compare(Target.more(9), sponsor, DRIFTING)).contains(new Estimate(20, 30, 40));
  }

  @Test
  void theBaselineMayBeTheEmptyAgent() {
    Map<String, List<Double>> samples =
        Map.of(
            Agents.NONE, List.of(10.0), Agents.EMPTY, List.of(20.0), Agents.SPONSOR, List.of(30.0));

    assertThat(Target.timesEmptyAgent(2).compare(Agents.SPONSOR, samples::get))
        .contains(new Estimate(1.5, 1.5, 1.5));
  }

  @Test
  void onlyAnAbsoluteFigureCanDoWithoutItsBaseline() {
    assertThat(compare(Target.atMost(1), DRIFTING, List.of()))
        .contains(new Estimate(100, 200, 200));
    assertThat(compare(Target.times(1), DRIFTING, List.of())).isEmpty();
    assertThat(compare(Target.more(1), List.of(), DRIFTING)).isEmpty();
  }

  @Test
  void samplesThatAreOutOfStepAreRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> compare(Target.times(1), List.of(1.0, 2.0), DRIFTING))
        .withMessage("2 samples cannot be paired with 5");
  }

  @Test
  void theVerdictFollowsTheMedianAndDoubtsALimitBetweenTheQuartiles() {
    Estimate result = new Estimate(1.02, 1.04, 1.08);

    assertThat(Target.times(1.01).verdict(result)).isEqualTo("MISSED");
    assertThat(Target.times(1.03).verdict(result)).isEqualTo("MISSED?");
    assertThat(Target.times(1.05).verdict(result)).isEqualTo("met?");
    assertThat(Target.times(1.10).verdict(result)).isEqualTo("met");
  }

  private static Optional<Estimate> compare(
      Target target, List<Double> sponsor, List<Double> none) {
    return target.compare(Agents.SPONSOR, Map.of(Agents.SPONSOR, sponsor, Agents.NONE, none)::get);
  }
}
