package dev.sponsor.kinds.connections;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.timing.Seniority;
import java.util.List;
import org.junit.jupiter.api.Test;

class WaiterOrderTest {
  private static final long SECOND = 1_000_000_000;

  private record Borrower(int priority, long since) implements WaiterOrder.Candidate {}

  private final Seniority seniority = Seniority.forPool();
  private final Borrower oldest = new Borrower(2, 1);
  private final Borrower next = new Borrower(2, 2);
  private final Borrower urgent = new Borrower(8, 3);

  @Test
  void theMostUrgentGoesFirstAndThenTheOldest() {
    assertThat(choose(0, new Borrower(8, 4), oldest, urgent)).isEqualTo(urgent);
    assertThat(choose(0, next, oldest)).isEqualTo(oldest);
  }

  @Test
  void eachOldestIsPassedOverForASecond() {
    assertThat(choose(0, oldest, next, urgent)).isEqualTo(urgent);
    assertThat(choose(SECOND - 1, oldest, next, urgent)).isEqualTo(urgent);
    assertThat(choose(SECOND, oldest, next, urgent)).isEqualTo(oldest);
    assertThat(choose(SECOND, oldest, next, urgent))
        .as("if a newcomer took its turn")
        .isEqualTo(oldest);
    assertThat(choose(SECOND, next, urgent)).isEqualTo(urgent);
  }

  @Test
  void oneThatGivesUpLeavesNoSeniorityBehind() {
    choose(0, oldest, next, urgent);

    assertThat(choose(SECOND, next, urgent)).isEqualTo(urgent);
  }

  private Borrower choose(long now, Borrower... waiting) {
    return WaiterOrder.choose(List.of(waiting), seniority, now);
  }
}
