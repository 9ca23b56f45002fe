package dev.sponsor.agent.diagnose;

import dev.sponsor.hazard.Finding;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** Findings as lines of text. */
public final class FindingList {
  private static final int MOST_FINDINGS = 50;

  private FindingList() {}

  /** The first of them, each after an empty line. */
  public static List<String> of(Collection<Finding> findings) {
    List<String> lines = new ArrayList<>();
    findings.stream().limit(MOST_FINDINGS).forEach(finding -> describe(finding, lines));
    if (findings.size() > MOST_FINDINGS) {
      lines.addAll(List.of("", "and " + (findings.size() - MOST_FINDINGS) + " more hazards"));
    }
    return lines;
  }

  private static void describe(Finding finding, List<String> lines) {
    List<String> text = finding.lines();
    lines.addAll(List.of("", text.remove(0)));
    text.forEach(detail -> lines.add("  " + detail));
    if (finding.count() > 1) {
      lines.add("  These lines have caused it " + finding.count() + " times.");
    }
    if (finding.severity() == Finding.Severity.WARNING) {
      lines.add("  This is a warning: it rests on a guess or a timed wait, and may yet end.");
    }
  }
}
