package dev.sponsor.demo.service.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The verdicts on speed, and the soak's check of the thread count on 30 samples. */
class TargetsTest {
  private static final Outcome PLAIN = outcome(200, 100);

  @Test
  void figuresOnTheLimitsMeetTheTargets() {
    assertThat(missed(outcome(20, 90), outcome(20, 100))).isEmpty();
  }

  @Test
  void tooSmallAGainIsMissed() {
    assertThat(missed(outcome(25, 100), outcome(30, 100)))
        .singleElement()
        .asString()
        .contains("lower than with no agent");
  }

  @Test
  void losingToTheBulkheadIsMissed() {
    assertThat(missed(outcome(10, 100), outcome(9, 100)))
        .singleElement()
        .asString()
        .contains("bulkhead");
  }

  @Test
  void throughputIsJudgedAgainstNoAgent() {
    assertThat(missed(outcome(10, 89), outcome(20, 50)))
        .singleElement()
        .asString()
        .contains("throughput");
  }

  @Test
  void aPoolThatFillsEarlyIsNoLeak() {
    Targets.Verdict verdict = judge(sample -> Math.min(54 + 3 * sample, 70));

    assertThat(verdict).hasToString("met     threads level off: 70 at half time, 70 near the end");
  }

  @Test
  void aLateBurstThatPassesIsNoLeak() {
    assertThat(judge(sample -> sample == 24 || sample == 25 ? 90 : 70).met()).isTrue();
  }

  @Test
  void oneThreadMoreIsNoLeak() {
    assertThat(judge(sample -> sample < 18 ? 70 : 71).met()).isTrue();
  }

  @Test
  void aThreadAMinuteIsALeak() {
    assertThat(judge(sample -> 200 + sample / 3).met()).isFalse();
  }

  @Test
  void aLeakShowsBehindAPoolThatFilled() {
    assertThat(judge(sample -> Math.min(54 + 3 * sample, 70) + sample / 3).met()).isFalse();
  }

  @Test
  void aLeakShowsBehindABurstAtTheStart() {
    assertThat(judge(sample -> sample < 3 ? 200 : 54 + sample).met()).isFalse();
  }

  @Test
  void aLeakThatStartsLateIsALeak() {
    assertThat(judge(sample -> 70 + Math.max(0, sample - 20)).met()).isFalse();
  }

  private static Outcome outcome(double p99Millis, double backgroundRate) {
    return new Outcome(1_000, 1, p99Millis, p99Millis, backgroundRate, 0, 0, 0, List.of());
  }

  private static List<Targets.Verdict> missed(Outcome agent, Outcome bulkhead) {
    return Targets.judge(Map.of(Cell.PLAIN, PLAIN, Cell.BULKHEAD, bulkhead, Cell.INHERIT, agent))
        .stream()
        .filter(verdict -> !verdict.met())
        .toList();
  }

  private static Targets.Verdict judge(IntUnaryOperator threads) {
    List<Sample> samples =
        IntStream.range(0, 30)
            .mapToObj(i -> new Sample(20 * i, 30, threads.applyAsInt(i)))
            .toList();
    return Targets.threadsLevelOff(samples);
  }
}
