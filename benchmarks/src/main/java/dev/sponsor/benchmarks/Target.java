package dev.sponsor.benchmarks;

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
  Optional<Estimate> compare(String contender, Function<String, Optional<Estimate>> figures) {
    return figures
        .apply(contender)
        .flatMap(
            figure ->
                switch (comparison) {
                  case RATIO -> figures.apply(baseline).map(figure::over);
                  case EXCESS -> figures.apply(baseline).map(figure::minus);
                  case ABSOLUTE -> Optional.of(figure);
                });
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
