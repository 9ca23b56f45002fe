package dev.sponsor.tests.differential;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** What {@link Program} printed. Each step has its title, its kind and then its other notes. */
record Transcript(List<List<String>> steps) {
  Transcript(String printed) {
    this(
        printed
            .lines()
            .map(line -> List.of(line.split(Pattern.quote(Program.SEPARATOR))))
            .toList());
  }

  /** Describes the first step that differs, of each kind, so that one fault hides no other. */
  List<String> differencesFrom(Transcript plain) {
    List<String> differences = new ArrayList<>();
    Set<String> kinds = new HashSet<>();
    for (int i = 0; i < plain.steps.size(); i++) {
      List<String> expected = plain.steps.get(i);
      if (i == steps.size()) {
        differences.add(expected.get(0) + " is missing, and all after it");
        break;
      }
      if (!steps.get(i).equals(expected) && kinds.add(expected.get(1))) {
        differences.add(describe(expected, steps.get(i)));
      }
    }
    return differences;
  }

  private static String describe(List<String> expected, List<String> actual) {
    int same = 0;
    while (same < Math.min(expected.size(), actual.size())
        && expected.get(same).equals(actual.get(same))) {
      same++;
    }
    return "%s differs%n  both:  %s%n  plain: %s%n  agent: %s"
        .formatted(
            expected.get(0),
            String.join(Program.SEPARATOR, expected.subList(0, same)),
            String.join(Program.SEPARATOR, expected.subList(same, expected.size())),
            String.join(Program.SEPARATOR, actual.subList(same, actual.size())));
  }
}
