package dev.sponsor.report;

import dev.sponsor.hazard.Finding;
import jdk.jfr.Category;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;

/** A finding in a flight recording. The names of the event and of its fields are public. */
@Name("dev.sponsor.Hazard")
@Label("Hazard")
@Description("A wait that cannot end, or that a less urgent thread holds up")
@Category("Sponsor")
@StackTrace(false)
final class HazardEvent extends Event {
  @Label("Kind")
  String kind;

  @Label("Severity")
  String severity;

  @Label("Headline")
  String headline;

  @Label("Details")
  String details;

  @Label("Advice")
  String advice;

  HazardEvent(Finding finding) {
    kind = finding.kind().label();
    severity = finding.severity().label();
    headline = finding.headline();
    details = String.join("\n", finding.details());
    advice = finding.advice();
  }
}
