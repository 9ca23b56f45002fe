package dev.sponsor.timing;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class DutyCycleTest {
  @Test
  void workEarnsARestInProportion() {
    DutyCycle duty = new DutyCycle(10, 0, 1_000, 0);
    duty.charge(3, 0);
    duty.charge(2, 10);

    assertThat(duty.rest(10)).isEqualTo(40);
    assertThat(duty.rest(60)).isZero();
  }

  @Test
  void idlenessSavesUpNoMoreThanOneBurst() {
    DutyCycle duty = new DutyCycle(10, 5, 1_000, 0);
    duty.charge(5, 1_000_000);
    assertThat(duty.rest(1_000_000)).isZero();

    duty.charge(1, 1_000_000);
    assertThat(duty.rest(1_000_000)).isEqualTo(10);
  }

  @Test
  void oneSlowTurnCostsNoMoreThanTheLongestRest() {
    DutyCycle duty = new DutyCycle(10, 5, 100, Long.MAX_VALUE);
    duty.charge(1_000_000, Long.MAX_VALUE);

    assertThat(duty.rest(Long.MAX_VALUE)).isEqualTo(100);
  }
}
