package dev.sponsor.sync;

import dev.sponsor.model.WaitTotals;
import dev.sponsor.model.WaitTrace;
import dev.sponsor.model.WaitTrace.Place;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What is kept of the traced waits that are over. Guarded by the model's monitor. */
final class WorstWaits {
  private static final int MOST_PLACES = 256;
  private static final int MOST_WAITS = 10;

  // So that one bad line does not hide the others.
  private static final int MOST_AT_ONE_PLACE = 3;

  final Map<Place, WaitTotals> places = new HashMap<>();

  /** The longest first. */
  final List<WaitTrace> waits = new ArrayList<>();

  void add(Trace trace, long now) {
    long nanos = trace.nanos(now);
    Place place = trace.placeOrUnknown();
    count(place, new WaitTotals(trace.priority, 1, nanos, nanos));
    int rank = 0;
    int longerHere = 0;
    for (; rank < waits.size() && waits.get(rank).nanos() >= nanos; rank++) {
      longerHere += waits.get(rank).place().equals(place) ? 1 : 0;
    }
    if (rank < MOST_WAITS && longerHere < MOST_AT_ONE_PLACE) {
      waits.add(rank, trace.copy(now));
      trim(place);
    }
  }

  private void trim(Place place) {
    int here = 0;
    for (int i = 0; i < waits.size(); i++) {
      here += waits.get(i).place().equals(place) ? 1 : 0;
      if (here > MOST_AT_ONE_PLACE || i == MOST_WAITS) {
        waits.remove(i);
        return;
      }
    }
  }

  private void count(Place place, WaitTotals wait) {
    WaitTotals before = places.get(place);
    places.put(place, before == null ? wait : before.plus(wait));
    if (places.size() > MOST_PLACES) {
      Place mildest = place;
      long least = Long.MAX_VALUE;
      for (Map.Entry<Place, WaitTotals> entry : places.entrySet()) {
        if (entry.getValue().longestNanos() < least) {
          least = entry.getValue().longestNanos();
          mildest = entry.getKey();
        }
      }
      places.remove(mildest);
    }
  }
}
