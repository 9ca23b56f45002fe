package dev.sponsor.kinds.signals;

import dev.sponsor.model.ResourceType;
import dev.sponsor.model.ResourceType.Phrase;
import dev.sponsor.model.ResourceType.Trait;

/** What findings know and say about conditions, queues and latches. */
public final class SignalWording {
  /** What every type shares whose producers are guessed from their earlier signals. */
  public static final ResourceType SIGNALLED =
      ResourceType.PLAIN
          .with(Trait.MAY_BE_IDLE)
          .with(Phrase.EDGE_TO_TASK, "signalled by")
          .with(Phrase.GUESS, "is probably")
          .with(Phrase.BEFORE_LINE, " at ")
          .with(
              Phrase.LOSS_HEADLINE,
              "{waiter} waits for a signal, and the last task that gave it {fate}")
          .with(Phrase.LOSS_DEED, "signalled it")
          .with(
              Phrase.LOSS_ADVICE,
              "Unless a later task will signal, restart the producer or have it wake its waiters.");

  /** A condition, queue, barrier, or whatever else has no owner. */
  public static final ResourceType SIGNAL =
      SIGNALLED.with(Trait.NEEDS_WORK).with(Trait.KNOWN_BY_CALL);

  /** A {@code CountDownLatch}. */
  public static final ResourceType LATCH =
      SIGNAL
          .with(
              Phrase.LOSS_HEADLINE,
              "{waiter} waits for a latch, and a task that was to count it down {fate}")
          .with(Phrase.LOSS_DEED, "was to count it down")
          .with(Phrase.LOSS_ADVICE, "Call countDown in a finally block that covers the whole task.")
          .with(Phrase.DROP_ADVICE, "Whenever a task will not run, call countDown in its place.");

  private SignalWording() {}
}
