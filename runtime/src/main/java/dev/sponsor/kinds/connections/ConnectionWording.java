package dev.sponsor.kinds.connections;

import dev.sponsor.kinds.locks.LockWording;
import dev.sponsor.model.ResourceType;
import dev.sponsor.model.ResourceType.Phrase;

/** What findings know and say about pooled connections. */
public final class ConnectionWording {
  /** The connections of a data source. */
  public static final ResourceType CONNECTIONS =
      LockWording.PERMITS
          .with(Phrase.WAIT, "waits for a connection from")
          .with(
              Phrase.LOSS_HEADLINE,
              "{waiter} waits for {resource}, which has lost {count} connection{s}"
                  + " to tasks that ended")
          .with(Phrase.LOSS_DEED, "took a connection")
          .with(Phrase.LOSS_ADVICE, "Close every connection, with try-with-resources.");

  private ConnectionWording() {}
}
