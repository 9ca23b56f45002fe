package dev.sponsor.sched.placement;

import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;

/**
 * Makes threads movable, once priorities have competed for a while. It is a thread of its own
 * because that loads classes, which takes about as long as the agent's whole start.
 */
final class PlacementLinker extends OwnThread {
  private static final int NEEDY_TICKS = 500;

  private final int cores;

  // The ticker's own.
  private int ticks;

  PlacementLinker(int cores) {
    super("sponsor-link");
    this.cores = cores;
  }

  /** Notes a tick at which moving threads could have helped. */
  void noteNeed() {
    if (ticks < NEEDY_TICKS && ++ticks == NEEDY_TICKS) {
      try {
        start();
      } catch (OutOfMemoryError e) {
        // The system has no thread to give, and is asked again later.
        ticks = 0;
      }
    }
  }

  @Override
  public void run() {
    try {
      CorePosition.link(cores);
    } catch (Throwable e) {
      Faults.report(e);
    }
  }
}
