package dev.sponsor.demo.service.load;

import java.util.Map;

/** Prints the figures of one workload, and the verdicts on them. */
final class ResultTable {
  private ResultTable() {}

  static void print(Workload workload, Map<Cell, Outcome> outcomes) {
    System.out.printf(
        "%n%-18s %8s %8s %8s %13s %9s %8s %7s%n",
        workload.title(),
        "p50 ms",
        "p99 ms",
        "max ms",
        "background/s",
        "failures",
        "hazards",
        "JIT ms");
    outcomes.forEach(
        (cell, outcome) ->
            System.out.printf(
                "  %-16s %8.1f %8.1f %8.1f %13.1f %9d %8s %7d%n",
                cell.label(),
                outcome.p50Millis(),
                outcome.p99Millis(),
                outcome.worstMillis(),
                outcome.backgroundRate(),
                outcome.failures(),
                cell.hasAgent() ? Long.toString(outcome.hazards()) : "-",
                outcome.compileMillis()));
    Targets.judge(outcomes).forEach(verdict -> System.out.println("  " + verdict));
    System.out.println();
  }
}
