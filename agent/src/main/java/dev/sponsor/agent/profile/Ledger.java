package dev.sponsor.agent.profile;

import dev.sponsor.entries.Call;
import dev.sponsor.entries.EntryPoint;
import dev.sponsor.entries.EntryPoints;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Settings;
import dev.sponsor.report.Profile.PriorityTimes;
import java.util.Collection;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** The figures of all entry points and priorities. Its monitor guards them. */
final class Ledger {
  static final long WINDOW_NANOS = 5_000_000_000L;

  private static final int KEPT_FREE = 32;
  private static final long BRIEF_NANOS = 200_000;
  private static final long LONG_QUEUED_NANOS = 1_000_000;

  private final IdentityHashMap<EntryPoint, EntryRecord> records = new IdentityHashMap<>();
  private final Map<Integer, Tally> byPriority = new TreeMap<>(Comparator.reverseOrder());
  private long windowBegan = System.nanoTime();
  private long lastWindowBegan = windowBegan;
  private boolean serving;
  private Settings measuredUnder = RuntimeConfig.settings();

  EntryRecord of(EntryPoint entry) {
    if (!serving && entry.sort == EntryPoint.Sort.REQUEST) {
      // The start-up has delayed no request.
      serving = true;
      records.clear();
    }
    return records.computeIfAbsent(entry, EntryRecord::new);
  }

  Collection<EntryRecord> records() {
    return records.values();
  }

  /** Adds to the figures of an entry point, and to those of the priority that it has. */
  void add(EntryRecord record, Consumer<Tally> change) {
    change.accept(record.present);
    change.accept(byPriority.computeIfAbsent(record.priority, unused -> new Tally()));
  }

  /** Counts the CPU time of a call, as far as that has not been done. */
  EntryRecord countCpu(Call call, long cpuNanos) {
    EntryRecord record = of(call.entry);
    record.priority = call.lowered ? Call.LOWERED : call.priority;
    long added = cpuNanos - call.countedNanos;
    if (added > 0) {
      call.countedNanos = cpuNanos;
      add(record, tally -> tally.runningNanos += added);
    }
    return record;
  }

  void countEnded(Call call) {
    EntryRecord record = countCpu(call, call.cpuNanos.get());
    long latency = call.endedAt - call.begunAt;
    add(
        record,
        tally -> {
          tally.addCall(latency);
          tally.queuedNanos += call.queuedNanos;
          tally.startingNanos += call.startingNanos;
        });
    record.ruled = call.ruled;
    record.habit.add(call.countedNanos);
    record.queuedFor = call.queuedNanos > LONG_QUEUED_NANOS ? call.queuedFor : record.queuedFor;
    // By the clock, one that blocks would seem to run.
    boolean brief =
        record.present.latencyNanos - record.present.queuedNanos
            < BRIEF_NANOS * record.present.count();
    if (call.entry.brief != brief) {
      call.entry.brief = brief;
    }
  }

  List<PriorityTimes> priorities() {
    return byPriority.entrySet().stream()
        .map(
            each ->
                new PriorityTimes(
                    each.getKey(),
                    each.getValue().count(),
                    each.getValue().latencyNanos,
                    each.getValue().times()))
        .toList();
  }

  /** How long a time the figures of the latest two windows cover. */
  long latelyNanos(long now) {
    return now - lastWindowBegan;
  }

  /** Advice on the present rules must not rest on what happened under others. */
  private void noteChangeOfRules(long now) {
    Settings before = measuredUnder;
    measuredUnder = RuntimeConfig.settings();
    if (!before.rules().all().equals(measuredUnder.rules().all())
        || before.auto() != measuredUnder.auto()
        || before.priorities() != measuredUnder.priorities()) {
      records.values().forEach(EntryRecord::rulesChanged);
      windowBegan = now;
      lastWindowBegan = now;
    }
  }

  /** Begins a window if one is due, and keeps room in the table for new entry points. */
  void tidy(long now) {
    noteChangeOfRules(now);
    if (now - windowBegan >= WINDOW_NANOS) {
      lastWindowBegan = windowBegan;
      windowBegan = now;
      records.values().forEach(EntryRecord::beginWindow);
    }
    List<EntryPoint> all = EntryPoints.all();
    if (all.size() > EntryPoints.MOST - KEPT_FREE / 2) {
      all.stream()
          .map(this::of)
          .sorted(Comparator.comparingLong(EntryRecord::weight))
          .limit(KEPT_FREE)
          .forEach(record -> EntryPoints.evict(record.entry));
    }
    records.keySet().removeIf(entry -> entry.evicted);
  }
}
