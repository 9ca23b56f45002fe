package dev.sponsor.kinds.futures;

import dev.sponsor.model.ResourceType;
import dev.sponsor.model.ResourceType.Phrase;
import dev.sponsor.model.ResourceType.Trait;

/** What findings know and say about futures. */
public final class FutureWording {
  /** The result of a future. */
  public static final ResourceType FUTURE =
      ResourceType.PLAIN
          .with(Trait.NEEDS_WORK)
          .with(Phrase.PLURAL, "futures")
          .with(Phrase.EDGE_TO_TASK, "computed by")
          .with(Phrase.EDGE_TO_WORKERS, "queued in")
          .with(Phrase.BEFORE_LINE, ", submitted at ")
          .with(Phrase.LOSS_HAZARD, "orphaned-future")
          .with(Phrase.LOSS_HEADLINE, "{waiter} waits for a future that nothing will complete")
          .with(Phrase.LOSS_DEED, "was to complete it")
          .with(
              Phrase.LOSS_ADVICE,
              "Catch every exception in the producer, and complete the future exceptionally.")
          .with(
              Phrase.DROP_ADVICE,
              "Whenever a task will not run, cancel its future or complete it exceptionally.")
          .with(
              Phrase.SHUTDOWN_ADVICE,
              "Cancel the tasks that shutdownNow returns, or complete their futures"
                  + " exceptionally.");

  private FutureWording() {}
}
