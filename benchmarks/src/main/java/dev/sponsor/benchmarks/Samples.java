package dev.sponsor.benchmarks;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What one contender measured, by metric, in the order of its rounds and turns. */
final class Samples {
  private final Map<String, List<Double>> byMetric = new HashMap<>();

  void add(String metric, double value) {
    byMetric.computeIfAbsent(metric, unused -> new ArrayList<>()).add(value);
  }

  /** Adds the lines of the form {@code METRIC VALUE}, and passes any others on to the user. */
  void addPrinted(List<String> lines) {
    for (String line : lines) {
      if (line.matches("\\w+ -?\\d[\\d.E-]*")) {
        int space = line.indexOf(' ');
        add(line.substring(0, space), Double.parseDouble(line.substring(space + 1)));
      } else {
        System.err.println(line);
      }
    }
  }

  List<Double> of(String metric) {
    return byMetric.getOrDefault(metric, List.of());
  }
}
