package dev.sponsor.sched;

/** The one flag that every poll reads. */
final class PollFlag {
  /** Whether any task may need attention. */
  static volatile boolean open;

  /** Whether it stays open though no known task needs it. */
  static volatile boolean heldOpen;

  private PollFlag() {}

  static void raise() {
    if (!open) {
      open = true;
    }
  }
}
