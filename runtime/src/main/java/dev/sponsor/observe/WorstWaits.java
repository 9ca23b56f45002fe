package dev.sponsor.observe;

import dev.sponsor.model.WaitTotals;
import dev.sponsor.model.WaitTrace;
import dev.sponsor.model.WaitTrace.Place;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What is kept of the traced waits that are over. Guarded by the model's lock. */
final class WorstWaits {
  private static final int MOST_PLACES = 256;
  private static final int MOST_WAITS = 10;

  // So that one bad line does not hide the others, nor a cold start the waits under load.
  private static final int MOST_ALIKE = 2;

  final Map<Place, WaitTotals> places = new HashMap<>();

  /** The longest first. */
  final List<WaitTrace> waits = new ArrayList<>();

  void add(TracedWait trace, long now) {
    long nanos = trace.nanos(now);
    Place place = trace.placeOrUnknown();
    count(place, new WaitTotals(trace.priority, 1, nanos, nanos));
    int rank = 0;
    int longerHere = 0;
    for (; rank < waits.size() && waits.get(rank).nanos() >= nanos; rank++) {
      longerHere += isLike(waits.get(rank), trace) ? 1 : 0;
    }
    if (rank < MOST_WAITS && longerHere < MOST_ALIKE) {
      waits.add(rank, trace.copy(now));
      trim(trace);
    }
  }

  private static boolean isLike(WaitTrace wait, TracedWait trace) {
    return wait.contested() == trace.contested && wait.place().equals(trace.placeOrUnknown());
  }

  private void trim(TracedWait trace) {
    int here = 0;
    for (int i = 0; i < waits.size(); i++) {
      here += isLike(waits.get(i), trace) ? 1 : 0;
      if (here > MOST_ALIKE || i == MOST_WAITS) {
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
