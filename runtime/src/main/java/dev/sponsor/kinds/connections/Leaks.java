package dev.sponsor.kinds.connections;

import dev.sponsor.backport.Lists;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.usages.Usage;
import dev.sponsor.waits.ResourceStateBuilder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Tells a pool's connections that are lost from those in use, and finds the line that lost them.
 */
final class Leaks {
  private Leaks() {}

  /** Corrects what the holders alone have shown. Each has the link with its index. */
  static void describe(ResourceStateBuilder state, List<Usage> holders) {
    List<ResourceLink> links = new ArrayList<>(state.links);
    List<Borrowing> out = Borrowing.from(state.record());
    List<Borrowing> lost = new ArrayList<>(out);
    Loss known = state.loss;
    int count = known == null ? 0 : known.count();
    state.links.clear();
    for (int i = 0; i < holders.size(); i++) {
      Usage holder = holders.get(i);
      List<Borrowing> inUse = inUseBy(holder, out, state);
      int left = ownedBy(holder, out).size() - inUse.size();
      lost.removeAll(inUse);
      count += left;
      if (left < holder.holds()) {
        String line = inUse.isEmpty() ? links.get(i).line() : Lists.last(inUse).line();
        state.links.add(ResourceLink.task(links.get(i).index(), false, line));
      }
    }
    Borrowing culprit = ofCommonestLine(lost);
    Usage loser = culprit == null ? null : culprit.usage();
    if (count > 0 && culprit != null && loser != null) {
      boolean sameTask = known != null && known.who().equals(loser.task.name);
      state.loss =
          new Loss(
              known != null && sameTask
                  ? known.fate()
                  : holders.contains(loser) ? Fate.MOVED_ON : Fate.ENDED,
              false,
              loser.task.name,
              culprit.line(),
              known != null && sameTask ? known.origin() : null,
              count);
    }
  }

  /** A holder that does not ask again may yet close all that it has. */
  private static List<Borrowing> inUseBy(
      Usage holder, List<Borrowing> out, ResourceStateBuilder state) {
    List<Borrowing> own = ownedBy(holder, out);
    if (!state.isAwaitedBy(holder.task)) {
      return own;
    }
    StackTraceElement[] now = state.snapshot.stackOf(holder.task);
    List<Borrowing> inUse = new ArrayList<>();
    for (Borrowing each : own) {
      if (!each.isLeftBehind(now)) {
        inUse.add(each);
      }
    }
    return inUse;
  }

  private static List<Borrowing> ownedBy(Usage holder, List<Borrowing> out) {
    List<Borrowing> own = new ArrayList<>();
    for (Borrowing each : out) {
      if (each.usage() == holder) {
        own.add(each);
      }
    }
    return own;
  }

  /** The latest of those from the line that has lost most. */
  private static @Nullable Borrowing ofCommonestLine(List<Borrowing> lost) {
    Map<String, Integer> counts = new HashMap<>();
    Borrowing culprit = null;
    int most = 0;
    for (Borrowing each : lost) {
      String line = each.line();
      int count = line == null ? 0 : counts.getOrDefault(line, 0) + 1;
      if (line != null) {
        counts.put(line, count);
      }
      if (count >= most) {
        most = count;
        culprit = each;
      }
    }
    return culprit;
  }
}
