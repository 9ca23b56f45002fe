package dev.sponsor.sync;

import dev.sponsor.model.Resource;
import dev.sponsor.model.Sponsorship;
import java.util.ArrayList;
import java.util.List;

/** The sponsorships that have ended and not been collected. Guarded by the model's monitor. */
final class SponsorshipLog {
  // Whatever comes faster than it is collected is left out.
  private static final int CAPACITY = 4096;

  private final long openedAt = System.nanoTime();
  private List<Sponsorship> ended = new ArrayList<>();

  /** Ends the task's present sponsorship, and begins the next if it still borrows. */
  void effectiveChanged(ThreadTask task) {
    long now = System.nanoTime();
    Extras extras = task.extrasIfAny();
    Sponsorship present = extras == null ? null : extras.sponsorship;
    if (present != null) {
      task.extras().sponsorship = null;
      // One from the time of an earlier log may have ended unseen.
      if (present.since() - openedAt >= 0 && ended.size() < CAPACITY) {
        ended.add(present.endedAt(now));
      }
    }
    Thread thread = task.thread();
    if (thread == null || !task.isBoosted()) {
      return;
    }
    for (Resource resource : task.sponsors()) {
      if (resource.top() == task.effective()
          && resource.firstWaiter() instanceof ThreadTask sponsor) {
        task.extras().sponsorship =
            new Sponsorship(
                task.name,
                thread.threadId(),
                task.base(),
                task.effective(),
                Places.nameOf(sponsor),
                Places.kindOf((Awaited) resource),
                now,
                now);
        return;
      }
    }
  }

  List<Sponsorship> collect() {
    List<Sponsorship> collected = ended;
    ended = new ArrayList<>();
    return collected;
  }
}
