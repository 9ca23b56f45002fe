package dev.sponsor.observe;

import dev.sponsor.jdk.Threads;
import dev.sponsor.model.Resource;
import dev.sponsor.model.Sponsorship;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import java.util.ArrayList;
import java.util.List;

/** The sponsorships that have ended and not been collected. Guarded by the model's lock. */
final class SponsorshipLog {
  // Whatever comes faster than it is collected is left out.
  private static final int CAPACITY = 4096;

  private final long openedAt = System.nanoTime();
  private List<Sponsorship> ended = new ArrayList<>();

  /** Ends the task's present sponsorship, and begins the next if it still borrows. */
  void effectiveChanged(ThreadTask task) {
    long now = System.nanoTime();
    TaskTelemetry seen = task.find(TaskTelemetry.class);
    Sponsorship present = seen == null ? null : seen.sponsorship;
    if (present != null) {
      TaskTelemetry.of(task).sponsorship = null;
      // One from the time of an earlier log may have ended unseen.
      if (present.since() - openedAt >= 0 && ended.size() < CAPACITY) {
        ended.add(present.endedAt(now));
      }
    }
    Thread thread = task.thread();
    if (thread == null || !task.isBoosted()) {
      return;
    }
    for (Resource each : task.sponsors()) {
      ContendedResource resource = (ContendedResource) each;
      if (resource.top() == task.effective()
          && resource.firstWaiter() instanceof ThreadTask sponsor) {
        TaskTelemetry.of(task).sponsorship =
            new Sponsorship(
                task.name,
                Threads.id(thread),
                task.base(),
                task.effective(),
                WaitPlaces.nameOf(sponsor),
                resource.kind.label(resource.key()),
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
