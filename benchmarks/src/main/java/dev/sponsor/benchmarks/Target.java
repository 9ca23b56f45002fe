package dev.sponsor.benchmarks;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * How a contender's figure is compared, and the most that the result may be.
 *
 * @param comparison what is done with the baseline
 * @param baseline the contender to compare with
 * @param limit the most that is acceptable; infinite if the figure is only shown
 */
record Target(Comparison comparison, String baseline, double limit) {
  /** A ratio to the JVM with no agent, with no limit. */
  static final Target NONE = times(Double.POSITIVE_INFINITY);

  enum Comparison {
    RATIO("x"),
    EXCESS("+"),
    ABSOLUTE("");

    final String sign;

    Comparison(String sign) {
      this.sign = sign;
    }
  }

  static Target times(double limit) {
    return new Target(Comparison.RATIO, Agents.NONE, limit);
  }

  static Target timesEmptyAgent(double limit) {
    return new Target(Comparison.RATIO, Agents.EMPTY, limit);
  }

  static Target more(double limit) {
    return new Target(Comparison.EXCESS, Agents.NONE, limit);
  }

  static Target atMost(double limit) {
    return new Target(Comparison.ABSOLUTE, Agents.NONE, limit);
  }

  /** Returns the figure to hold against the limit, if everything it needs was measured. */
  Optional<Estimate> compare(String contender, Function<String, List<Double>> samples) {
    List<Double> own = samples.apply(contender);
    return switch (comparison) {
      case RATIO -> Estimate.ofPairs(own, samples.apply(baseline), (a, b) -> a / b);
      case EXCESS -> Estimate.ofPairs(own, samples.apply(baseline), (a, b) -> a - b);
      case ABSOLUTE -> Estimate.of(own);
    };
  }

  /** Judges by the median, and adds a question mark if the limit lies inside the spread. */
  String verdict(Estimate result) {
    if (Double.isInfinite(limit)) {
      return "";
    }
    boolean unsure = result.low() <= limit && limit < result.high();
    return (result.median() <= limit ? "met" : "MISSED") + (unsure ? "?" : "");
  }

  @Override
  public String toString() {
    return Double.isInfinite(limit) ? "" : comparison.sign + Estimate.format(limit);
  }
}
