package dev.sponsor.tests.pools;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.LinkedBlockingQueue;

/**
 * Refuses tasks to make its pool grow, as servers' queues do. The rejection handler forces them.
 */
final class Reluctant extends LinkedBlockingQueue<Runnable> {
  private static final long serialVersionUID = 1;

  @Override
  public boolean offer(Runnable task) {
    return false;
  }

  void force(Runnable task) {
    assertThat(super.offer(task)).isTrue();
  }
}
