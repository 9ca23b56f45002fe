package dev.sponsor.kinds.monitors;

import dev.sponsor.kinds.locks.LockWording;
import dev.sponsor.kinds.signals.SignalWording;
import dev.sponsor.model.ResourceType;
import dev.sponsor.model.ResourceType.Phrase;
import dev.sponsor.model.ResourceType.Trait;

/** What findings know and say about monitors. */
public final class MonitorWording {
  /** Entry to a monitor. */
  public static final ResourceType MONITOR = LockWording.LOCK.with(Phrase.BEFORE_LINE, " in ");

  /** {@code Object.wait}. */
  public static final ResourceType NOTIFICATION =
      SignalWording.SIGNALLED
          .with(Trait.GIVES_UP_ONE_LOCK)
          .with(Phrase.HEADING, "a notification on ")
          .with(Phrase.WAIT, "waits for a notification on");

  private MonitorWording() {}
}
