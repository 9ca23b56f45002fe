package dev.sponsor.report;

import static java.util.Comparator.comparingLong;

import dev.sponsor.model.WaitTotals;
import dev.sponsor.model.WaitTrace;
import dev.sponsor.model.WaitTrace.Change;
import dev.sponsor.model.WaitTrace.Place;
import dev.sponsor.observe.Telemetry;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Turns what the runtime has recorded about waits into the rows of a report. */
final class WaitTables {
  private static final int MOST_CALL_SITES = 20;
  private static final int MOST_WAITS = 10;

  private WaitTables() {}

  static List<Report.PriorityWaits> byPriority() {
    return Telemetry.waitsByPriority().stream()
        .map(
            row ->
                new Report.PriorityWaits(
                    row.priority(), row.count(), row.totalNanos(), row.longestNanos()))
        .toList();
  }

  static List<Report.CallSite> callSites(Telemetry.UrgentWaits waits) {
    Map<Place, WaitTotals> places = new HashMap<>(waits.places());
    for (WaitTrace wait : waits.unfinished()) {
      int priority = wait.lanes().get(0).base();
      places.merge(
          wait.place(), new WaitTotals(priority, 1, wait.nanos(), wait.nanos()), WaitTotals::plus);
    }
    return places.entrySet().stream()
        .map(entry -> callSite(entry.getKey(), entry.getValue()))
        .sorted(comparingLong(Report.CallSite::longestNanos).reversed())
        .limit(MOST_CALL_SITES)
        .toList();
  }

  static List<Report.WorstWait> worst(Telemetry.UrgentWaits waits) {
    return Stream.concat(waits.worst().stream(), waits.unfinished().stream())
        .sorted(comparingLong(WaitTrace::nanos).reversed())
        .limit(MOST_WAITS)
        .map(WaitTables::row)
        .toList();
  }

  /** The time of day at which {@link System#nanoTime} had that value. */
  static Instant instantOf(long nanoTime) {
    return Instant.now().minusNanos(System.nanoTime() - nanoTime);
  }

  private static Report.CallSite callSite(Place place, WaitTotals totals) {
    return new Report.CallSite(
        place.site(),
        place.resource(),
        totals.priority(),
        totals.count(),
        totals.totalNanos(),
        totals.longestNanos());
  }

  private static Report.WorstWait row(WaitTrace wait) {
    // The ticker may come back long after the end, and the wait must still fill the picture.
    long end = Math.min(wait.watchedUntil() - wait.since(), wait.nanos() + wait.nanos() / 10);
    WaitTrace.Lane waiter = wait.lanes().get(0);
    return new Report.WorstWait(
        waiter.name(),
        waiter.base(),
        wait.place().resource(),
        wait.place().site(),
        instantOf(wait.since()),
        wait.nanos(),
        wait.lanes().stream()
            .map(
                lane ->
                    new Report.TimelineLane(
                        lane.name(), lane.base(), spans(lane, wait.since(), end)))
            .filter(lane -> !lane.spans().isEmpty())
            .toList());
  }

  private static List<Report.Span> spans(WaitTrace.Lane lane, long origin, long end) {
    List<Report.Span> spans = new ArrayList<>();
    List<Change> changes = lane.changes();
    for (int i = 0; i < changes.size(); i++) {
      Change change = changes.get(i);
      long from = Math.max(change.at() - origin, 0);
      long to = i + 1 < changes.size() ? Math.min(changes.get(i + 1).at() - origin, end) : end;
      if (from < to && change.state() != WaitTrace.State.ENDED) {
        spans.add(new Report.Span(stateOf(change), from, to, change.effective()));
      }
    }
    return spans;
  }

  private static Report.SpanState stateOf(Change change) {
    return switch (change.state()) {
      case RUNNING -> change.boosted() ? Report.SpanState.SPONSORED : Report.SpanState.RUNNING;
      case READY -> Report.SpanState.READY;
      case WAITING, ENDED -> Report.SpanState.WAITING;
    };
  }
}
