package dev.sponsor.benchmarks;

import static dev.sponsor.benchmarks.Target.times;
import static dev.sponsor.benchmarks.Target.timesEmptyAgent;
import static dev.sponsor.benchmarks.work.Kind.VIRTUAL;

import dev.sponsor.benchmarks.Effort.Pace;
import dev.sponsor.benchmarks.Row.Contender;
import dev.sponsor.benchmarks.Row.Metric;
import dev.sponsor.benchmarks.work.Kind;
import dev.sponsor.demo.service.load.Jdk;
import java.util.ArrayList;
import java.util.List;

/** The rows that JMH measures, with their targets. */
final class MicroRows {
  /** The smallest object has 16 bytes; a fraction of a byte is JMH's and the background's. */
  private static final Metric NO_ALLOCATION =
      new Metric(JmhTrial.ALLOCATION, "B", Target.more(0.5));

  private static final Metric ANY_ALLOCATION =
      new Metric(JmhTrial.ALLOCATION, "B", Target.more(Double.POSITIVE_INFINITY));

  private final Jdk jdk;
  private final Agents agents;
  private final Kind usual;
  private final Pace primitive;
  private final Pace kernel;
  private final Pace contended;
  private final Pace program;
  private final Pace database;

  MicroRows(Jdk jdk, Agents agents, Effort effort) {
    this.jdk = jdk;
    this.agents = agents;
    usual = Row.usualKind(jdk);
    // A turn is short, for close neighbours, but spans the background threads' period of 10 ms.
    // The rounds go where JVMs differ most, and each warm-up lasts until the times stop falling.
    Pace smoke = new Pace(1, 40, 20, 2);
    primitive = effort.pick(smoke, new Pace(1, 400, 20, 12), new Pace(3, 500, 20, 16));
    kernel = effort.pick(smoke, new Pace(3, 400, 20, 16), new Pace(7, 500, 20, 24));
    contended = effort.pick(smoke, new Pace(1, 2_000, 40, 15), new Pace(2, 5_000, 40, 20));
    program = effort.pick(smoke, new Pace(2, 2_000, 40, 16), new Pace(4, 3_000, 40, 25));
    database = effort.pick(smoke, new Pace(2, 4_500, 40, 24), new Pace(4, 8_000, 40, 36));
  }

  List<Row> all() {
    List<Row> rows = new ArrayList<>();
    Metric fivePercent = time(times(1.05));
    rows.add(row("h2", "H2Queries.queries", usual, database, fivePercent));
    rows.add(row("json", "JsonParsing.parse", usual, program, fivePercent));
    rows.add(row("array-sum", "Kernels.arraySum", usual, kernel, fivePercent));
    rows.add(row("matrix", "Kernels.matrixProduct", usual, kernel, fivePercent));
    rows.add(row("recursion", "Kernels.recursion", usual, kernel, fivePercent));
    rows.add(row("stream", "Kernels.stream", usual, kernel, fivePercent));
    for (Kind kind : Kind.values()) {
      rows.add(uncontended("synchronized-block", "synchronizedBlock", kind, 1.5));
      rows.add(uncontended("synchronized-method", "synchronizedMethod", kind, 1.5));
      rows.add(uncontended("reentrant-lock", "reentrantLock", kind, 1.3));
      rows.add(uncontended("semaphore", "semaphore", kind, 1.3));
      for (String name : List.of("monitor", "lock", "queue")) {
        rows.add(row("contended-" + name, "Contended." + name, kind, contended, time(times(1.3))));
      }
    }
    rows.add(onlyShown("read-lock", "readLock"));
    rows.add(onlyShown("write-lock", "writeLock"));
    rows.add(onlyShown("future", "future"));
    rows.add(row("future-chain", "Scheduling.futureChain", usual, primitive, time(times(1.5))));
    rows.add(row("spawn", "Scheduling.spawn", VIRTUAL, program, time(timesEmptyAgent(1.2))));
    rows.add(row("hand-off", "Scheduling.handOff", VIRTUAL, program, time(timesEmptyAgent(1.2))));
    rows.add(methodRule());
    rows.add(lockOrder());
    return rows;
  }

  private Row uncontended(String name, String method, Kind kind, double limit) {
    return row(name, "Uncontended." + method, kind, primitive, time(times(limit)), NO_ALLOCATION);
  }

  private Row onlyShown(String name, String method) {
    return row(name, "Uncontended." + method, usual, primitive, time(Target.NONE), ANY_ALLOCATION);
  }

  private Row row(String name, String benchmark, Kind kind, Pace pace, Metric... metrics) {
    List<Contender> contenders =
        agents.compare(flags -> new JmhTrial(jdk, benchmark, kind, flags, pace));
    return new Row(name + "/" + kind, kind, pace.rounds(), contenders, List.of(metrics));
  }

  private Row methodRule() {
    List<Contender> contenders =
        agents.compare(
            flags -> new JmhTrial(jdk, "Uncontended.methodRule", usual, flags, primitive),
            "method.*.Uncontended#methodRule=7");
    Metric added = time(Target.more(Double.POSITIVE_INFINITY));
    return new Row("method-rule/" + usual, usual, primitive.rounds(), contenders, List.of(added));
  }

  private Row lockOrder() {
    List<Contender> contenders =
        List.of(
            nesting(Agents.NONE, "plain", agents.none()),
            nesting(Agents.SPONSOR, "plain", agents.sponsor("lock-order=on")),
            nesting("guava", "guava", agents.none()));
    return new Row(
        "lock-order/" + usual, usual, primitive.rounds(), contenders, List.of(time(Target.NONE)));
  }

  private Contender nesting(String name, String method, List<String> flags) {
    return new Contender(name, new JmhTrial(jdk, "LockOrder." + method, usual, flags, primitive));
  }

  private static Metric time(Target target) {
    return new Metric(JmhTrial.TIME, "ns", target);
  }
}
