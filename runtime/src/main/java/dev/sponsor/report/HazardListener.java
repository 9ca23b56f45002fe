package dev.sponsor.report;

import dev.sponsor.hazard.Finding;

/**
 * Hears of findings from the {@link Watchdog}, on one of the agent's own threads. By then {@link
 * Watchdog#findings} has the change. No hazard is looked for until a call returns.
 */
public interface HazardListener {
  /** A hazard is reported for the first time. */
  default void found(Finding finding) {}

  /** The same lines have caused a hazard again, and its count has gone up. */
  default void repeated(Finding finding) {}

  /** Every wait that a finding was about has ended. */
  default void resolved(Finding finding) {}

  /** {@code fail-on} is about to end the JVM. Shutdown hooks may not get to finish. */
  default void failing(Finding finding) {}
}
