package dev.sponsor.waits;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.model.Sponsorships;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.UnstartedTasks;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The order in which locks, semaphores and monitors admit their waiters. */
@SuppressWarnings("GuardedBy") // The model is the test's own, and has one thread.
class AdmissionOrderTest {
  private static final long PATIENCE = 250_000_000;
  private static final int PASSES = 16;

  private final Sponsorships model = new Sponsorships(true);
  private final ContendedResource lock = new ContendedResource(null, null) {};
  private long arrivals;

  @Test
  void theMostUrgentGoesFirstAndThenTheOldest() {
    ThreadTask low = arrive(2);
    ThreadTask first = arrive(7);
    ThreadTask second = arrive(7);
    ThreadTask top = arrive(9);

    assertThat(List.of(admit(0), admit(0), admit(0), admit(0)))
        .containsExactly(top, first, second, low);
  }

  @Test
  void passesAloneDoNotMakeTheOldestOverdue() {
    ThreadTask low = arrive(2);
    pass(10 * PASSES, 0);
    ThreadTask urgent = arrive(9);

    assertThat(lock.nextToAdmit(PATIENCE - 1)).isSameAs(urgent);
    assertThat(lock.nextToAdmit(PATIENCE)).isSameAs(low);
  }

  @Test
  void timeAloneDoesNotEither() {
    ThreadTask low = arrive(2);
    pass(1, 0);
    pass(PASSES - 1, 10 * PATIENCE);
    arrive(9);

    assertThat(admit(10 * PATIENCE)).isSameAs(low);
  }

  @Test
  void theCountBeginsAnewForTheNextOldest() {
    ThreadTask low = arrive(2);
    arrive(2);
    pass(PASSES, 0);
    ThreadTask urgent = arrive(9);

    assertThat(List.of(admit(PATIENCE), admit(PATIENCE))).containsExactly(low, urgent);
  }

  @Test
  void aStayedWaiterEarnsNoSeniority() {
    arrive(0);

    pass(PASSES, 0);
    pass(PASSES, PATIENCE);
  }

  /** Lets that many urgent tasks come, and checks that each is admitted at once. */
  private void pass(int count, long now) {
    for (int i = 0; i < count; i++) {
      ThreadTask urgent = arrive(9);
      assertThat(admit(now)).isSameAs(urgent);
    }
  }

  private ThreadTask arrive(int priority) {
    ThreadTask task = UnstartedTasks.at(priority);
    model.beginWait(task, lock, ++arrivals);
    return task;
  }

  private ThreadTask admit(long now) {
    ThreadTask next = lock.nextToAdmit(now);
    lock.admitted(next, now);
    model.endWait(next);
    return next;
  }
}
