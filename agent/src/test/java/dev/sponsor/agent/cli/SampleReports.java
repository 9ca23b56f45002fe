package dev.sponsor.agent.cli;

import static dev.sponsor.hazard.WaitGraph.NodeType.RESOURCE;
import static dev.sponsor.hazard.WaitGraph.NodeType.TASK;

import dev.sponsor.hazard.Finding;
import dev.sponsor.hazard.HazardKind;
import dev.sponsor.hazard.WaitGraph;
import dev.sponsor.hazard.WaitGraph.Edge;
import dev.sponsor.hazard.WaitGraph.Node;
import dev.sponsor.model.Settings;
import dev.sponsor.report.Profile;
import dev.sponsor.report.Report;
import dev.sponsor.report.Report.Span;
import dev.sponsor.report.Report.SpanState;
import dev.sponsor.report.Report.TimelineLane;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Made-up reports that use every part of the format. */
final class SampleReports {
  /** Would end the script, start a comment, make an element, and break UTF-8, if it could. */
  static final String AWKWARD_NAME =
      "</script><!--<script><img src=x>/*SCRIPT*/\"\\\n" + (char) 0 + (char) 0xD800 + "é😀";

  static final int CROWD = 50;

  private static final Instant START = Instant.parse("2026-01-01T09:00:00Z");
  private static final long MS = 1_000_000;
  private static final String SITE = "com.acme.Checkout.pay(Checkout.java:88)";

  private SampleReports() {}

  /** A file as version 1 wrote it. It is never regenerated. */
  static Path versionOne() throws URISyntaxException {
    return Path.of(SampleReports.class.getResource("version-1.json").toURI());
  }

  /** A small report in which one thread has this name. */
  static Report withThread(String name) {
    return report(List.of(deadlock(name), noProducer()), List.of(sponsoredWait(name)));
  }

  /** A report with many threads, whose long names differ only at the end. */
  static Report crowded() {
    List<Node> nodes = new ArrayList<>(List.of(new Node(RESOURCE, "ThreadPoolExecutor@4f2", "")));
    List<Edge> edges = new ArrayList<>();
    List<TimelineLane> lanes = new ArrayList<>();
    for (int i = 0; i < CROWD; i++) {
      String name = "com.acme.settlement.NightlyReconciliationScheduler-eu-central-worker-" + i;
      int task = nodes.size();
      nodes.add(new Node(TASK, name, "priority 5"));
      nodes.add(new Node(RESOURCE, "FutureTask@" + Integer.toHexString(0x1b6d00 + i), "queued"));
      edges.add(new Edge(task, task + 1, "waits for", true));
      edges.add(new Edge(task + 1, 0, "queued in", true));
      edges.add(new Edge(0, task, "run by", true));
      List<Span> spans =
          List.of(
              span(SpanState.READY, 0, 4 * i, 5),
              span(SpanState.RUNNING, 4 * i, 4 * i + 9, 5),
              span(SpanState.WAITING, 4 * i + 9, 214, 5));
      lanes.add(new TimelineLane(name, 5, spans));
    }
    Finding starved =
        new Finding(
            HazardKind.POOL_STARVATION,
            Finding.Severity.ERROR,
            "all 50 workers of a pool wait for tasks that are queued in it",
            List.of("they wait at " + SITE),
            "Run the subtasks in another pool.",
            new WaitGraph(nodes, edges),
            START,
            1,
            false);
    String waiter = lanes.get(0).thread();
    return report(
        List.of(starved),
        List.of(new Report.WorstWait(waiter, 5, "Semaphore@77", SITE, START, 214 * MS, lanes)));
  }

  /** A report in which a request has this path. */
  static Report withPath(String path) {
    Profile.Times times = new Profile.Times(40 * MS, 900 * MS, 60 * MS, 50 * MS);
    List<Profile.Blocker> blockers =
        List.of(new Profile.Blocker("a lock, held up by " + path, 50 * MS));
    return report(
        List.of(),
        List.of(),
        new Profile(
            path + " needs 1.0 ms of CPU",
            List.of(new Profile.Suggestion("request./export/*=2", "it delays " + path)),
            List.of(
                new Profile.EntryPointTimes(
                    "request", path, 40, 5, 20 * MS, 90 * MS, 99 * MS, times, blockers)),
            List.of(new Profile.PriorityTimes(5, 40, 1050 * MS, times)),
            List.of(new Profile.RuleUse("request./*=5", List.of(path))),
            List.of(path + " ran in native code")));
  }

  static Report report(List<Finding> findings, List<Report.WorstWait> waits) {
    return report(findings, waits, Profile.EMPTY);
  }

  private static Report report(
      List<Finding> findings, List<Report.WorstWait> waits, Profile profile) {
    return new Report(
        new Report.Jvm("com.acme.Shop", 4242, "25.0.3", "0.1.0", 2, START),
        Settings.Mode.INHERIT,
        START.plusSeconds(42),
        findings,
        Map.of("sponsorships", 1204L),
        List.of(
            new Report.PriorityWaits(9, 310, 620 * MS, 6 * MS),
            new Report.PriorityWaits(1, 12, 9_000 * MS, 2_100 * MS)),
        List.of(
            new Report.CallSite(SITE, "ReentrantLock", 9, 300, 600 * MS, 6 * MS),
            new Report.CallSite("com.acme.Tax.of(Tax.java:7)", "monitor", 9, 10, 20 * MS, 3 * MS)),
        waits,
        profile);
  }

  private static Finding deadlock(String name) {
    return new Finding(
        HazardKind.DEADLOCK,
        Finding.Severity.ERROR,
        '"' + name + "\" and \"export-1\" wait for each other",
        List.of(
            '"' + name + "\" waits at " + SITE,
            "\"export-1\" waits at com.acme.Export.write(Export.java:31)"),
        "Take the two locks in one order everywhere.",
        new WaitGraph(
            List.of(
                new Node(TASK, name, "priority 9"),
                new Node(RESOURCE, "ReentrantLock@1b6d3586", ""),
                new Node(TASK, "export-1", "priority 1"),
                new Node(RESOURCE, "com.acme.Ledger@4554617c", "monitor"),
                new Node(TASK, "main", "")),
            List.of(
                new Edge(0, 1, "waits for", true),
                new Edge(1, 2, "held by", true),
                new Edge(2, 3, "waits for", true),
                new Edge(3, 0, "held by", true),
                new Edge(4, 2, "joins", true))),
        START.plusSeconds(40),
        1,
        false);
  }

  private static Finding noProducer() {
    return new Finding(
        HazardKind.NO_PRODUCER,
        Finding.Severity.WARNING,
        "\"mailer\" waits on a queue whose only producer has crashed",
        List.of("waits at com.acme.Mailer.next(Mailer.java:52)"),
        "Restart the producer when it fails, or give the wait a time-out.",
        new WaitGraph(
            List.of(
                new Node(TASK, "mailer", "priority 5"),
                new Node(RESOURCE, "LinkedBlockingQueue@74a14482", ""),
                new Node(TASK, "orders-2", "crashed")),
            List.of(new Edge(0, 1, "waits for", true), new Edge(1, 2, "fed by", false))),
        START.plusSeconds(12),
        3,
        true);
  }

  private static Report.WorstWait sponsoredWait(String name) {
    List<TimelineLane> lanes =
        List.of(
            new TimelineLane(
                name,
                9,
                List.of(
                    span(SpanState.RUNNING, -1, 0, 9),
                    span(SpanState.WAITING, 0, 5, 9),
                    span(SpanState.READY, 5, 6, 9),
                    span(SpanState.RUNNING, 6, 7, 9))),
            new TimelineLane(
                "export-1",
                1,
                List.of(
                    span(SpanState.READY, -1, 0, 1),
                    span(SpanState.SPONSORED, 0, 5, 9),
                    span(SpanState.READY, 5, 7, 1))),
            new TimelineLane("search-3", 5, List.of(span(SpanState.RUNNING, -1, 7, 5))));
    return new Report.WorstWait(name, 9, "ReentrantLock@1b6d3586", SITE, START, 6 * MS, lanes);
  }

  private static Span span(SpanState state, int fromMillis, int toMillis, int priority) {
    return new Span(state, fromMillis * MS, toMillis * MS, priority);
  }
}
