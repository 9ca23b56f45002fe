package dev.sponsor.benchmarks;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;

/** What one contender measured, by metric, over all of its rounds. */
final class Samples {
  private final Map<String, DescriptiveStatistics> byMetric = new HashMap<>();

  void add(String metric, double value) {
    byMetric.computeIfAbsent(metric, _ -> statistics()).addValue(value);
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

  Optional<Estimate> estimate(String metric) {
    return Optional.ofNullable(byMetric.get(metric))
        .map(
            values ->
                new Estimate(
                    values.getPercentile(25), values.getPercentile(50), values.getPercentile(75)));
  }

  private static DescriptiveStatistics statistics() {
    DescriptiveStatistics statistics = new DescriptiveStatistics();
    statistics.setPercentileImpl(
        new Percentile().withEstimationType(Percentile.EstimationType.R_7));
    return statistics;
  }
}
