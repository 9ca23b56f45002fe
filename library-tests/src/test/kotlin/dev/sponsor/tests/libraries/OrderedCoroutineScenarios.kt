package dev.sponsor.tests.libraries

import org.assertj.core.api.Assertions.assertThat

fun anUrgentCoroutinePassesTheQueue() {
  assertThat(orderOnBusyDispatcher()).containsExactly(9, 2, 2)
}
