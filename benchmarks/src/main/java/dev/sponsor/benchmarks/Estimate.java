package dev.sponsor.benchmarks;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;

/** A median between its quartiles. */
record Estimate(double low, double median, double high) {
  /** Summarises the values, if there are any. */
  static Optional<Estimate> of(List<Double> values) {
    if (values.isEmpty()) {
      return Optional.empty();
    }
    Percentile percentile = new Percentile().withEstimationType(Percentile.EstimationType.R_7);
    percentile.setData(values.stream().mapToDouble(Double::doubleValue).toArray());
    return Optional.of(
        new Estimate(percentile.evaluate(25), percentile.evaluate(50), percentile.evaluate(75)));
  }

  /**
   * Compares each sample with the baseline's from the same pass, and summarises the results. What
   * the machine's speed did to both of a pair cancels in their ratio.
   */
  static Optional<Estimate> ofPairs(
      List<Double> samples, List<Double> baseline, DoubleBinaryOperator comparison) {
    if (samples.isEmpty() || baseline.isEmpty()) {
      return Optional.empty();
    }
    if (samples.size() != baseline.size()) {
      throw new IllegalArgumentException(
          samples.size() + " samples cannot be paired with " + baseline.size());
    }
    return of(
        IntStream.range(0, samples.size())
            .mapToObj(i -> comparison.applyAsDouble(samples.get(i), baseline.get(i)))
            .toList());
  }

  /** Writes three significant digits, and no more than two decimals. */
  static String format(double value) {
    if (!Double.isFinite(value) || Math.abs(value) < 1) {
      return "%.2f".formatted(value);
    }
    return BigDecimal.valueOf(value).round(new MathContext(3)).toPlainString();
  }

  @Override
  public String toString() {
    String spread = low == high ? "" : " (" + format(low) + ".." + format(high) + ")";
    return format(median) + spread;
  }
}
