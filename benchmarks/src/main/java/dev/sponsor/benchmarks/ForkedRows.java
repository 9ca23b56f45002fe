package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.Row.Contender;
import dev.sponsor.benchmarks.Row.Metric;
import dev.sponsor.benchmarks.Row.Trial;
import dev.sponsor.benchmarks.forked.Chore;
import dev.sponsor.benchmarks.forked.Growth;
import dev.sponsor.benchmarks.forked.Hello;
import dev.sponsor.benchmarks.forked.Inversion;
import dev.sponsor.benchmarks.forked.ParkedMemory;
import dev.sponsor.benchmarks.forked.ThreadTree;
import dev.sponsor.benchmarks.forked.UrgentJobs;
import dev.sponsor.benchmarks.forked.UrgentStart;
import dev.sponsor.benchmarks.work.Kind;
import dev.sponsor.demo.service.load.Jdk;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** The rows that are programs of their own, with their targets. */
final class ForkedRows {
  private final Jdk jdk;
  private final Agents agents;
  private final Effort effort;
  private final int samples;
  private final int warmUpJobs;
  private final int jobs;

  ForkedRows(Jdk jdk, Agents agents, Effort effort) {
    this.jdk = jdk;
    this.agents = agents;
    this.effort = effort;
    samples = effort.pick(1, 3, 5);
    warmUpJobs = effort.pick(5, 150, 250);
    jobs = effort.pick(10, 300, 500);
  }

  List<Row> all() {
    List<Row> rows = new ArrayList<>();
    for (Kind kind : Kind.values()) {
      rows.add(urgentStart(kind));
      Stream.of(Chore.values()).map(chore -> beside(chore, kind)).forEach(rows::add);
      rows.addAll(List.of(limited(0.5, kind), limited(1.5, kind)));
    }
    rows.addAll(
        List.of(
            tree(),
            hello(),
            memory(),
            idle(),
            inversion(Kind.VIRTUAL),
            inversion(Kind.PLATFORM),
            growth("threads", 100),
            growth("waiters", 10),
            growth("chain", 1)));
    return rows;
  }

  private Row beside(Chore chore, Kind kind) {
    List<Contender> contenders = new ArrayList<>();
    contenders.add(
        new Contender(Agents.SPONSOR, Trial.whole(urgentJobs(agents.sponsor(), chore, kind))));
    // The JDK's scheduler may never run the urgent virtual thread.
    if (kind == Kind.PLATFORM) {
      contenders.add(
          new Contender(Agents.NONE, Trial.whole(urgentJobs(agents.none(), chore, kind))));
    }
    // The JIT and the collector have priority 9, at which they would outrank the urgent thread.
    List<String> nice =
        agents.none(
            "-XX:ThreadPriorityPolicy=1",
            "-XX:JavaPriority1_To_OSPriority=19",
            "-XX:JavaPriority9_To_OSPriority=0",
            "-XX:JavaPriority10_To_OSPriority=0");
    contenders.add(new Contender("nice-19", Trial.whole(urgentJobs(nice, chore, Kind.PLATFORM))));
    List<Integer> args = List.of(warmUpJobs, jobs, UrgentJobs.LOW_THREADS);
    contenders.add(
        new Contender("SCHED_FIFO", Trial.whole(new KernelTrial("urgent-jobs.c", args))));
    return urgentJobsRow("beside-" + chore.label() + "/" + kind, kind, contenders);
  }

  private Row limited(double cores, Kind kind) {
    Function<List<String>, Trial> trial =
        flags -> Trial.whole(new LimitedTrial(cores, urgentJobs(flags, Chore.LOOP, kind)));
    Contender sponsor = new Contender(Agents.SPONSOR, trial.apply(agents.sponsor()));
    Contender none = new Contender(Agents.NONE, trial.apply(agents.none()));
    return urgentJobsRow(
        "limit-" + cores + "/" + kind,
        kind,
        kind == Kind.PLATFORM ? List.of(none, sponsor) : List.of(sponsor));
  }

  private Row.Work urgentJobs(List<String> flags, Chore chore, Kind kind) {
    return work(flags, kind, UrgentJobs.class, chore, warmUpJobs, jobs);
  }

  private Row urgentJobsRow(String name, Kind kind, List<Contender> contenders) {
    return row(
        name,
        kind,
        contenders,
        new Metric("median", "jobs", Target.atMost(1.2)),
        new Metric("p99", "jobs", Target.atMost(5)),
        new Metric("unit", "ms", Target.NONE));
  }

  private Row tree() {
    // A tree's time differs by a factor of two from JVM to JVM, so one round says little.
    return new Row(
        "thread-tree",
        Kind.VIRTUAL,
        effort.pick(1, 3, 5),
        agents.compare(
            flags ->
                program(
                    flags,
                    Kind.VIRTUAL,
                    ThreadTree.class,
                    effort.pick(3, 6, 6),
                    effort.pick(1, 1, 3))),
        List.of(new Metric("time", "ms", Target.times(1.2))));
  }

  private Row urgentStart(Kind kind) {
    int early = effort.pick(1, 5, 7);
    return row(
        "urgent-start/" + kind,
        kind,
        agents.compare(flags -> program(flags, kind, UrgentStart.class, early, samples)),
        new Metric("median", "us", Target.atMost(200)),
        new Metric("p99", "us", Target.atMost(1_000)),
        new Metric("early", "us", Target.atMost(Double.POSITIVE_INFINITY)));
  }

  private Row hello() {
    return new Row(
        "start-hello",
        Kind.PLATFORM,
        effort.pick(1, 12, 30),
        agents.compare(flags -> Trial.whole(into -> timeHello(flags, into))),
        List.of(new Metric("time", "ms", Target.more(300))));
  }

  private void timeHello(List<String> flags, Samples into)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    Processes.output(Processes.java(jdk, flags, Hello.class, List.of()));
    into.add("time", (System.nanoTime() - start) / 1e6);
  }

  private Row memory() {
    return row(
        "parked-memory",
        Kind.VIRTUAL,
        agents.compare(
            flags ->
                program(
                    with(flags, "-Xms3g", "-Xmx3g"),
                    Kind.VIRTUAL,
                    ParkedMemory.class,
                    effort.pick(10_000, 1_000_000, 1_000_000))),
        new Metric("heap", "B", Target.more(200)));
  }

  private Row idle() {
    int seconds = effort.pick(1, 12, 30);
    Kind kind = Row.usualKind(jdk);
    return row(
        "idle",
        kind,
        agents.compare(flags -> into -> new IdleJvm(jdk, with(flags, kind.flag()), seconds, into)),
        new Metric(IdleJvm.CPU, "%", Target.atMost(0.5)));
  }

  private Row inversion(Kind kind) {
    int rounds = 2 * samples + 1;
    List<Contender> contenders =
        new ArrayList<>(agents.compare(flags -> program(flags, kind, Inversion.class, rounds)));
    if (kind == Kind.PLATFORM) {
      List<String> flags = agents.none("-XX:ThreadPriorityPolicy=1");
      contenders.add(
          new Contender("ThreadPriorityPolicy=1", program(flags, kind, Inversion.class, rounds)));
      Row.Work inC = new KernelTrial("inversion.c", List.of(rounds, Inversion.BURNERS));
      contenders.add(new Contender("PTHREAD_PRIO_INHERIT", Trial.whole(inC)));
    }
    return row(
        "inversion/" + kind,
        kind,
        contenders,
        new Metric("alone", "ms", Target.NONE),
        new Metric("queued", "ms", Target.NONE));
  }

  private Row growth(String series, int least) {
    List<Integer> sizes = Stream.iterate(least, size -> 10 * size).limit(4).toList();
    Object[] args = Stream.concat(Stream.of(series, samples), sizes.stream()).toArray();
    return row(
        "growth-" + series,
        Kind.VIRTUAL,
        agents.compare(flags -> program(flags, Kind.VIRTUAL, Growth.class, args)),
        sizes.stream()
            .map(size -> new Metric(size.toString(), "ns", Target.NONE))
            .toArray(Metric[]::new));
  }

  private Row row(String name, Kind kind, List<Contender> contenders, Metric... metrics) {
    return new Row(name, kind, effort.pick(1, 1, 2), contenders, List.of(metrics));
  }

  private Trial program(List<String> flags, Kind kind, Class<?> main, Object... args) {
    return Trial.whole(work(flags, kind, main, args));
  }

  private Row.Work work(List<String> flags, Kind kind, Class<?> main, Object... args) {
    return into ->
        into.addPrinted(
            Processes.output(Processes.java(jdk, with(flags, kind.flag()), main, List.of(args))));
  }

  private static List<String> with(List<String> flags, String... defaults) {
    return Stream.concat(Stream.of(defaults), flags.stream()).toList();
  }
}
