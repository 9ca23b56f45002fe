package dev.sponsor.benchmarks;

import java.math.BigDecimal;
import java.math.MathContext;

/** A median with its spread, which for raw samples is their quartiles. */
record Estimate(double low, double median, double high) {
  /** Returns the ratio. Its spread pairs each quartile with the baseline's opposite one. */
  Estimate over(Estimate baseline) {
    return new Estimate(low / baseline.high, median / baseline.median, high / baseline.low);
  }

  /** Returns the difference, with a spread as for a ratio. */
  Estimate minus(Estimate baseline) {
    return new Estimate(low - baseline.high, median - baseline.median, high - baseline.low);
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
