package dev.sponsor.sync;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Copies the model for whoever wants to show it. The watchdog uses a {@link Survey} instead. */
public final class Snapshots {
  private static final int MOST_RESOURCES = 2048;

  private Snapshots() {}

  /**
   * The present waits, with no stacks. If there are thousands of resources, it starts from those
   * with the most urgent waiters, and it lists only the first few waiters of each. Any thread may
   * call it, if that holds none of the agent's monitors.
   */
  public static Snapshot take() {
    Engine.settle();
    List<Awaited> resources = new ArrayList<>();
    Pinning.enter();
    try {
      synchronized (Waits.MODEL) {
        for (int top = Priorities.MAX; top >= Priorities.STAYED; top--) {
          resources.addAll(Resources.newest(top, MOST_RESOURCES - resources.size()));
        }
      }
      SnapshotBuilder builder = new SnapshotBuilder(Set.of());
      for (Awaited resource : resources) {
        builder.add(resource);
      }
      return builder.build();
    } finally {
      Pinning.exit();
    }
  }
}
