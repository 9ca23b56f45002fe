package dev.sponsor.report;

import dev.sponsor.hazard.Finding;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.model.Sponsorship;
import dev.sponsor.observe.Telemetry;
import jdk.jfr.EventType;
import jdk.jfr.FlightRecorder;
import jdk.jfr.FlightRecorderListener;
import jdk.jfr.Recording;
import jdk.jfr.RecordingState;

/**
 * Commits hazards and sponsorships to the flight recorder. It is loaded only once somebody has made
 * a recording, so a JVM needs no module {@code jdk.jfr}.
 *
 * <p>Sponsorships begin and end where nothing may block or load a class, so this thread collects
 * them.
 */
final class FlightEvents extends OwnThread implements FlightRecorderListener, HazardListener {
  private static final long COLLECT_NANOS = 100_000_000;

  private final EventType sponsorships;
  private volatile boolean wanted;

  private FlightEvents() {
    super("sponsor-jfr");
    this.sponsorships = EventType.getEventType(SponsorshipEvent.class);
  }

  static void begin() {
    FlightRecorder.register(HazardEvent.class);
    FlightRecorder.addPeriodicEvent(SponsorshipEvent.class, FlightEvents::commitSponsorships);
    FlightEvents events = new FlightEvents();
    FlightRecorder.addListener(events);
    events.followRecordings();
    events.start();
    Watchdog.addListener(events);
  }

  @Override
  public void found(Finding finding) {
    new HazardEvent(finding).commit();
  }

  @Override
  public void repeated(Finding finding) {
    found(finding);
  }

  @Override
  public void recordingStateChanged(Recording recording) {
    followRecordings();
    if (recording.getState() == RecordingState.RUNNING) {
      // A recording is often started because the JVM has hung already.
      for (Finding finding : Watchdog.findings()) {
        if (!finding.resolved()) {
          found(finding);
        }
      }
    }
  }

  @Override
  public void run() {
    while (true) {
      nap(wanted ? COLLECT_NANOS : Long.MAX_VALUE);
      try {
        commitSponsorships();
      } catch (RuntimeException | Error e) {
        Faults.report(e);
      }
    }
  }

  private synchronized void followRecordings() {
    wanted = sponsorships.isEnabled();
    Telemetry.logSponsorships(wanted);
    wake();
  }

  // Synchronized, so that a recording does not end while the thread has a batch in hand.
  private static synchronized void commitSponsorships() {
    for (Sponsorship sponsorship : Telemetry.collectSponsorships()) {
      new SponsorshipEvent(sponsorship).commit();
    }
  }
}
