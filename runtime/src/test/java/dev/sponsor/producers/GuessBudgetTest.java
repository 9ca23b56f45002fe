package dev.sponsor.producers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.UnstartedTasks;
import java.util.List;
import org.junit.jupiter.api.Test;

class GuessBudgetTest {
  private static final long LIMIT = 50;
  private static final long REST = 20 * LIMIT;

  private final Object key = new Object();
  private final ObjectRecord record = ObjectTable.of(key);
  private final GuessBudget budget = record.attach(new GuessBudget(LIMIT));
  private final ThreadTask producer = UnstartedTasks.at(1);

  @Test
  void aGuessLapsesOnceWhenItHasUsedTheBudget() {
    assertThat(budget.spend(LIMIT - 1, 0)).isFalse();
    assertThat(GuessBudget.hasLapsed(record)).isFalse();
    assertThat(budget.spend(1, 0)).isTrue();
    assertThat(GuessBudget.hasLapsed(record)).isTrue();
    assertThat(budget.spend(LIMIT, 0)).isFalse();
  }

  @Test
  void twoMoreTurnsFollowAtOnceAndEachFurtherOneAfterARest() {
    assertThat(List.of(takeTurn(0), takeTurn(0), takeTurn(0))).containsExactly(true, true, false);
    assertThat(budget.allowsGuesses(REST - 1)).isFalse();
    assertThat(budget.allowsGuesses(REST)).isTrue();
    assertThat(takeTurn(REST)).isFalse();
  }

  @Test
  void aSignalForgivesEverything() {
    exhaust();
    budget.refill();

    assertThat(budget.allowsGuesses(0)).isTrue();
    assertThat(GuessBudget.passesOver(record, producer)).isFalse();
    assertThat(takeTurn(0)).isTrue();
  }

  @Test
  void aNewWaitRenewsItOnlyAfterARest() {
    exhaust();
    budget.renew(REST - 1);
    assertThat(budget.allowsGuesses(REST - 1)).isFalse();
    assertThat(GuessBudget.passesOver(record, producer)).isTrue();

    budget.renew(REST);
    assertThat(budget.allowsGuesses(REST)).isTrue();
    assertThat(GuessBudget.passesOver(record, producer)).isFalse();
  }

  @Test
  void aWorkerGetsAnotherTurnWithItsNextJob() {
    exhaust();
    producer.jobsDone++;

    assertThat(GuessBudget.passesOver(record, producer)).isFalse();
  }

  private void exhaust() {
    for (int turn = 0; turn < 3; turn++) {
      takeTurn(0);
    }
    budget.passOver(producer);
  }

  /** Uses the budget up. Returns whether the next turn begins at once. */
  private boolean takeTurn(long now) {
    assertThat(budget.spend(LIMIT, now)).isTrue();
    return budget.allowsGuesses(now);
  }
}
