package dev.sponsor.demo.service.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The soak's check of the thread count, on 30 samples. */
class TargetsTest {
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

  private static Targets.Verdict judge(IntUnaryOperator threads) {
    List<Outcome.Sample> samples =
        IntStream.range(0, 30)
            .mapToObj(i -> new Outcome.Sample(20 * i, 30, threads.applyAsInt(i)))
            .toList();
    return Targets.threadsLevelOff(samples);
  }
}
