package dev.sponsor.sync;

import dev.sponsor.heap.Reclaimer;
import dev.sponsor.jdk.Threads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Rules;
import dev.sponsor.model.Settings;
import dev.sponsor.model.Settings.Mode;
import dev.sponsor.sched.Scheduler;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Starts the runtime, and does at each tick what no thread of the program does itself. */
public final class Engine implements Runnable {
  // How long a wait may stay unknown to the model while it can hurt nobody.
  private static final long TIDY_NANOS = 200_000_000;

  private static @Nullable Settings settings;
  private static Rules rules = new Rules(List.of());
  private static boolean scheduling;
  private static boolean lending;

  private long tidiedAt = System.nanoTime();

  private Engine() {}

  /** Takes the settings. This comes before any other class of this package is initialised. */
  public static void configure(Settings chosen) {
    settings = chosen;
    rules = chosen.rules();
    scheduling = chosen.mode() != Mode.OBSERVE;
    lending = chosen.mode() == Mode.INHERIT;
  }

  /** Starts the ticker and the reclaimer. */
  public static void start() {
    new Reclaimer().start();
    Scheduler.start(settings(), scheduling, new Engine());
  }

  /** Gives a task to every platform thread that was created before the hooks were in place. */
  public static void adoptThreads() {
    for (Thread thread : Threads.platformThreads()) {
      Tasks.of(thread);
    }
  }

  /**
   * Brings the model up to date with every wait, including those that no priority depends on. This
   * takes time, and may look at the stack of any thread that is not running.
   */
  public static void settle() {
    Waits.linkListed();
    Inspector.inspectAll();
    Waits.refreshAll();
  }

  /** The settings that the agent runs with. */
  public static Settings settings() {
    Settings chosen = settings;
    if (chosen == null) {
      throw new IllegalStateException("the runtime is not configured");
    }
    return chosen;
  }

  static Rules rules() {
    return rules;
  }

  /** Tells whether the agent decides when threads run. */
  static boolean isScheduling() {
    return scheduling;
  }

  /** Tells whether waiters lend their priorities. */
  static boolean isLending() {
    return lending;
  }

  /** Tells whether priorities can make a difference to who runs. */
  static boolean prioritiesMatter() {
    return Priorities.areMixed() && scheduling;
  }

  @Override
  public void run() {
    long now = System.nanoTime();
    if (now - tidiedAt >= TIDY_NANOS || Scheduler.keepsOffBelow(Waits.highestListed())) {
      tidiedAt = now;
      Waits.linkListed();
    }
    EarlierWaits.withdrawEnded(now);
    MonitorOrder.tick(now);
    Inspector.inspectUrgent();
    if (prioritiesMatter()) {
      Waits.refreshUrgent();
      StayedRunners.keepTicking();
    }
    if (Scheduler.queuedCount() > 0) {
      Scout.begin();
    }
    Telemetry.tick();
  }
}
