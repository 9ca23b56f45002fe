package dev.sponsor.sched.placement;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(10)
class CoreLoadsTest {
  private final CoreLoads loads = new CoreLoads(3);

  @Test
  void amongEmptyCoresThePreferredOneIsChosen() {
    loads.add(0, 1);
    assertThat(loads.freest(2)).isEqualTo(2);
    assertThat(loads.freest(0)).isEqualTo(1);
  }

  @Test
  void aCrowdOfLowThreadsIsJoinedSoonerThanOneUrgentThread() {
    loads.add(0, 9);
    loads.add(1, 1);
    loads.add(1, 1);
    loads.add(2, 5);
    assertThat(loads.freest(0)).isEqualTo(1);
  }

  @Test
  void aThreadWhoseCoreIsUnknownFillsNone() {
    loads.add(-1, 9);
    loads.add(0, 1);
    assertThat(loads.threadsOn(-1)).isZero();
    assertThat(loads.freest(-1)).isEqualTo(1);
  }
}
