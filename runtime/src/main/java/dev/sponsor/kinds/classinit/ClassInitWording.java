package dev.sponsor.kinds.classinit;

import dev.sponsor.model.ResourceType;
import dev.sponsor.model.ResourceType.Phrase;

/** What findings know and say about the initialisation of classes. */
public final class ClassInitWording {
  /** A class that another thread is initialising. */
  public static final ResourceType CLASS_INITIALISATION =
      ResourceType.PLAIN
          .with(Phrase.EDGE_TO_TASK, "run by")
          .with(Phrase.GUESS, "is probably")
          .with(Phrase.BEFORE_LINE, " in ")
          .with(
              Phrase.CYCLE_ADVICE,
              "Keep static initialisers from waiting for threads, or from needing each other.");

  private ClassInitWording() {}
}
