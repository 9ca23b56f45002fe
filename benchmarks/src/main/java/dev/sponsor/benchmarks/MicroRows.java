package dev.sponsor.benchmarks;

import static dev.sponsor.benchmarks.Target.times;
import static dev.sponsor.benchmarks.Target.timesEmptyAgent;
import static dev.sponsor.benchmarks.work.Kind.VIRTUAL;

import dev.sponsor.benchmarks.Row.Contender;
import dev.sponsor.benchmarks.Row.Metric;
import dev.sponsor.benchmarks.work.Kind;
import java.util.ArrayList;
import java.util.List;

/** The rows that JMH measures, with their targets. */
final class MicroRows {
  /** The smallest object has 16 bytes; a fraction of a byte is JMH's and the background's. */
  private static final Metric NO_ALLOCATION =
      new Metric(JmhTrial.ALLOCATION, "B", Target.more(0.5));

  private static final Metric ANY_ALLOCATION =
      new Metric(JmhTrial.ALLOCATION, "B", Target.more(Double.POSITIVE_INFINITY));

  /** The samples of a whole program are longer, so that each takes in several collections. */
  private static final int PROGRAM_SAMPLE_FACTOR = 5;

  private final Agents agents;
  private final Effort effort;

  MicroRows(Agents agents, Effort effort) {
    this.agents = agents;
    this.effort = effort;
  }

  List<Row> all() {
    List<Row> rows = new ArrayList<>();
    rows.add(program("h2", "H2Queries.queries"));
    rows.add(program("json", "JsonParsing.parse"));
    rows.add(row("array-sum", "Kernels.arraySum", VIRTUAL, time(times(1.05))));
    rows.add(row("matrix", "Kernels.matrixProduct", VIRTUAL, time(times(1.05))));
    rows.add(row("recursion", "Kernels.recursion", VIRTUAL, time(times(1.05))));
    rows.add(row("stream", "Kernels.stream", VIRTUAL, time(times(1.05))));
    for (Kind kind : Kind.values()) {
      rows.add(uncontended("synchronized-block", "synchronizedBlock", kind, 1.5));
      rows.add(uncontended("synchronized-method", "synchronizedMethod", kind, 1.5));
      rows.add(uncontended("reentrant-lock", "reentrantLock", kind, 1.3));
      rows.add(uncontended("semaphore", "semaphore", kind, 1.3));
      rows.add(row("contended-monitor", "Contended.monitor", kind, time(times(1.3))));
      rows.add(row("contended-lock", "Contended.lock", kind, time(times(1.3))));
      rows.add(row("contended-queue", "Contended.queue", kind, time(times(1.3))));
    }
    rows.add(row("read-lock", "Uncontended.readLock", VIRTUAL, time(Target.NONE), ANY_ALLOCATION));
    rows.add(
        row("write-lock", "Uncontended.writeLock", VIRTUAL, time(Target.NONE), ANY_ALLOCATION));
    rows.add(row("future", "Uncontended.future", VIRTUAL, time(Target.NONE), ANY_ALLOCATION));
    rows.add(row("future-chain", "Scheduling.futureChain", VIRTUAL, time(times(1.5))));
    rows.add(row("spawn", "Scheduling.spawn", VIRTUAL, time(timesEmptyAgent(1.2))));
    rows.add(row("hand-off", "Scheduling.handOff", VIRTUAL, time(timesEmptyAgent(1.2))));
    rows.add(lockOrder());
    return rows;
  }

  private Row uncontended(String name, String method, Kind kind, double limit) {
    return row(name, "Uncontended." + method, kind, time(times(limit)), NO_ALLOCATION);
  }

  private Row row(String name, String benchmark, Kind kind, Metric... metrics) {
    List<Contender> contenders = agents.compare(flags -> trial(benchmark, kind, flags));
    return new Row(name + "/" + kind, effort.rounds(), contenders, List.of(metrics));
  }

  private Row program(String name, String benchmark) {
    List<Contender> contenders =
        agents.compare(
            flags ->
                new JmhTrial(
                    benchmark,
                    VIRTUAL,
                    flags,
                    effort.programWarmUpMillis(),
                    PROGRAM_SAMPLE_FACTOR * effort.sampleMillis(),
                    effort.samples()));
    return new Row(name + "/" + VIRTUAL, effort.rounds(), contenders, List.of(time(times(1.05))));
  }

  private Row lockOrder() {
    List<Contender> contenders =
        List.of(
            new Contender(Agents.NONE, trial("LockOrder.plain", VIRTUAL, agents.none())),
            new Contender(
                Agents.SPONSOR, trial("LockOrder.plain", VIRTUAL, agents.sponsor("lock-order=on"))),
            new Contender("guava", trial("LockOrder.guava", VIRTUAL, agents.none())));
    return new Row(
        "lock-order/" + VIRTUAL, effort.rounds(), contenders, List.of(time(Target.NONE)));
  }

  private JmhTrial trial(String benchmark, Kind kind, List<String> flags) {
    return new JmhTrial(
        benchmark, kind, flags, effort.warmUpMillis(), effort.sampleMillis(), effort.samples());
  }

  private static Metric time(Target target) {
    return new Metric(JmhTrial.TIME, "ns", target);
  }
}
