package dev.sponsor.tests.api;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.api.Tasks.start;

import dev.sponsor.tests.Kit.Actor;
import java.util.concurrent.atomic.AtomicLong;

/** Counts the turns of a busy loop, to show whether its task runs. */
final class Spinner {
  private static final long CONTROL_TURNS = 1_000_000;

  private final AtomicLong turns = new AtomicLong();
  private volatile boolean finished;

  /** Spins until finished or interrupted. */
  void spin() {
    while (!finished && !Thread.currentThread().isInterrupted()) {
      turns.incrementAndGet();
    }
  }

  void finish() {
    finished = true;
  }

  long turns() {
    return turns.get();
  }

  void awaitProgress() {
    long before = turns();
    await("the spinner runs", () -> turns() > before);
  }

  /** Asserts that this stands still while a task of the least priority gets plenty of CPU. */
  void assertStopped() {
    // The first rounds may see the turns that a task makes on the way to its next poll.
    for (int round = 0; round < 3; round++) {
      long before = turns();
      var control = new Spinner();
      Actor actor = start("control", 1, control::spin);
      await("the control runs", () -> control.turns() > CONTROL_TURNS);
      control.finish();
      actor.awaitEnd();
      if (turns() == before) {
        return;
      }
    }
    throw new AssertionError("the spinner still runs");
  }
}
