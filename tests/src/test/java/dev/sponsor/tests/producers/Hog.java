package dev.sponsor.tests.producers;

import static dev.sponsor.tests.Kit.await;

import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.util.concurrent.atomic.AtomicLong;

/** A busy loop that counts its turns, to show whether its thread gets the CPU. */
public final class Hog implements AutoCloseable {
  private static final long TURNS_COMPARED = 2_000_000;

  private final AtomicLong turns = new AtomicLong();
  private volatile boolean closed;

  /** Burns CPU until closed. Any number of threads may. */
  public void burn() {
    while (!closed) {
      turns.incrementAndGet();
    }
  }

  /** Starts threads that burn CPU, enough to fill the cores. */
  public Hog fill(ThreadKind kind, int priority) {
    for (int i = 0; i <= Runtime.getRuntime().availableProcessors(); i++) {
      Kit.start(kind, "hog", priority, this::burn);
    }
    return this;
  }

  /** The turns so far. */
  public long turns() {
    return turns.get();
  }

  /** Waits until it has had more of the CPU. */
  public void awaitProgress() {
    long before = turns();
    await("the hog runs", () -> turns() > before);
  }

  /** Waits for a long stretch in which the other runs and this does not. */
  public void awaitStandstillBeside(Hog other) {
    await(
        "the hog stands still",
        () -> {
          long mine = turns();
          long theirs = other.turns();
          await("the other runs", () -> other.turns() > theirs + TURNS_COMPARED);
          return turns() == mine;
        });
  }

  @Override
  public void close() {
    closed = true;
  }
}
