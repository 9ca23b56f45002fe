package dev.sponsor.producers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.UnstartedTasks;
import dev.sponsor.usages.CreationSite;
import dev.sponsor.usages.SignalHabits;
import dev.sponsor.usages.Signals;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ProducerScorerTest {
  private final CompletableFuture<String> future = new CompletableFuture<>();
  private final ThreadTask stranger =
      UnstartedTasks.running("stranger", 1, new Holder(new Object()));

  private record Holder(Object held) implements Runnable {
    @Override
    public void run() {}
  }

  @Test
  void aTaskWithNoEvidenceIsNoSuspect() {
    assertThat(score(stranger).suspects()).isEmpty();
  }

  @Test
  void reachingTheObjectIsOnlyWeakEvidence() {
    ThreadTask near = holding(1, future);
    ProducerScorer scorer = score(stranger, near);

    assertThat(scorer.suspects()).containsExactly(near);
    assertThat(scorer.isFirm()).isFalse();
  }

  @Test
  void theNearerComesFirstAndThenTheLessUrgent() {
    ThreadTask far = holding(1, new Holder(future));
    ThreadTask urgent = holding(4, future);
    ThreadTask low = holding(2, future);

    assertThat(score(far, urgent, low).suspects()).containsExactly(low, urgent, far);
  }

  @Test
  void theSearchGoesOnlySoDeep() {
    Object chain = future;
    for (int i = 1; i < ReachabilitySearch.DEEPEST; i++) {
      chain = new Holder(chain);
    }
    ThreadTask deepest = holding(1, chain);

    assertThat(score(deepest, holding(1, new Holder(chain))).suspects()).containsExactly(deepest);
  }

  @Test
  void twoKindsOfEvidenceAreFirmAndLeaveTheWeakOut() {
    ThreadTask far = holding(3, new Holder(new Holder(future)));
    SignalHabits.of(far).kinds = Signals.FUTURE;
    ProducerScorer scorer = score(holding(1, future), far);

    assertThat(scorer.suspects()).containsExactly(far);
    assertThat(scorer.isFirm()).isTrue();
  }

  @Test
  void aCallOfAnotherKindIsNoEvidence() {
    SignalHabits.of(stranger).kinds = Signals.PUT;

    assertThat(score(stranger).suspects()).isEmpty();
  }

  @Test
  void theCreatorCountsUntilItsJobIsOver() {
    CreationSite.created(stranger, future, 1);
    assertThat(score(stranger).suspects()).containsExactly(stranger);

    stranger.jobsDone++;
    assertThat(score(stranger).suspects()).isEmpty();
  }

  private static ThreadTask holding(int priority, Object held) {
    return UnstartedTasks.running("holder", priority, new Holder(held));
  }

  private ProducerScorer score(ThreadTask... candidates) {
    var request =
        new ProducerSearchThread.Request(
            null, null, 9, ObjectTable.of(future), Signals.FUTURE, false, List.of(), true);
    return new ProducerScorer(request, future, List.of(candidates), false);
  }
}
