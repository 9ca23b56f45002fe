package dev.sponsor.report;

import dev.sponsor.hazard.Finding;
import dev.sponsor.hazard.Finding.Severity;
import dev.sponsor.hazard.HazardTracker.FindingChange;
import dev.sponsor.hazard.HazardTracker.FindingUpdate;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.jdk.StandardError;
import dev.sponsor.model.Settings.FailOn;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Makes changes to findings known: on standard error, to listeners, and by ending the JVM. */
final class FindingAnnouncer {
  /** {@code EX_SOFTWARE} of sysexits.h, which neither the JVM nor a test runner uses. */
  private static final int EXIT_CODE = 70;

  private static final long REPORT_SECONDS = 10;

  // A hook of the program may well need what the hung threads hold.
  private static final long HOOK_SECONDS = 2;

  private final FailOn failOn;

  FindingAnnouncer(FailOn failOn) {
    this.failOn = failOn;
  }

  void announce(List<FindingUpdate> updates) {
    Finding fatal = null;
    for (FindingUpdate item : updates) {
      Finding finding = item.finding();
      String label = finding.kind().label();
      if (item.change() == FindingChange.FOUND) {
        List<String> lines = finding.lines();
        StandardError.print(lines.remove(0), lines.toArray(new String[0]));
        fatal = fatal == null && fails(finding) ? finding : fatal;
      } else if (item.change() == FindingChange.RESOLVED) {
        StandardError.print("resolved " + label + ": " + finding.headline());
      }
    }
    if (fatal != null) {
      fail(fatal, updates);
    } else {
      tellListeners(updates);
    }
  }

  private boolean fails(Finding finding) {
    return failOn == FailOn.WARNING
        || (failOn == FailOn.ERROR && finding.severity() == Severity.ERROR);
  }

  private void fail(Finding finding, List<FindingUpdate> updates) {
    try {
      String level = failOn.name().toLowerCase(Locale.ROOT);
      StandardError.print("fail-on=" + level + ": ending the JVM with exit code " + EXIT_CODE);
      runFor(
          REPORT_SECONDS,
          () -> {
            tellListeners(updates);
            tell(listener -> listener.failing(finding));
          });
      runFor(HOOK_SECONDS, () -> Runtime.getRuntime().exit(EXIT_CODE));
    } finally {
      Runtime.getRuntime().halt(EXIT_CODE);
    }
  }

  private static void tellListeners(List<FindingUpdate> updates) {
    for (FindingUpdate item : updates) {
      switch (item.change()) {
        case FOUND -> tell(listener -> listener.found(item.finding()));
        case REPEATED -> tell(listener -> listener.repeated(item.finding()));
        case RESOLVED, RESOLVED_AGAIN -> tell(listener -> listener.resolved(item.finding()));
      }
    }
  }

  private static void tell(Consumer<HazardListener> call) {
    for (HazardListener listener : Watchdog.LISTENERS) {
      try {
        call.accept(listener);
      } catch (RuntimeException | LinkageError e) {
        Faults.report(e);
      }
    }
  }

  /** Runs something that may hang on another thread, and waits for it no longer than that. */
  private static void runFor(long seconds, Runnable action) {
    Thread thread =
        new OwnThread("sponsor-exit") {
          @Override
          public void run() {
            try {
              action.run();
            } catch (SecurityException e) {
              Faults.report(e);
            }
          }
        };
    thread.start();
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
    while (thread.isAlive() && System.nanoTime() - deadline < 0) {
      try {
        TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
      } catch (InterruptedException ignored) {
        // Test runners interrupt every thread that they find. The deadline stands.
      }
    }
  }
}
