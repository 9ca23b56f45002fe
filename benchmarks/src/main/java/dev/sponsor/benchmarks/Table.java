package dev.sponsor.benchmarks;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Lays the results out, one line for each metric and one more for each peer. */
final class Table {
  private static final List<String> COLUMNS = List.of(Agents.NONE, Agents.EMPTY, Agents.SPONSOR);

  private Table() {}

  static String heading() {
    return line(
        "row", "no agent", "empty", "Sponsor", "empty", "Sponsor (spread)", "at most", "verdict");
  }

  static String lines(Row row, Map<String, Samples> results) {
    StringBuilder text = new StringBuilder();
    for (Row.Metric metric : row.metrics()) {
      Function<String, List<Double>> samples =
          name -> results.getOrDefault(name, new Samples()).of(metric.key());
      Function<String, Optional<Estimate>> figures = samples.andThen(Estimate::of);
      Target target = metric.target();
      String sign = target.comparison().sign;
      Optional<Estimate> result = target.compare(Agents.SPONSOR, samples);
      text.append(
          line(
              row.name() + " " + metric.key() + ", " + metric.unit(),
              median("", figures.apply(Agents.NONE)),
              median("", figures.apply(Agents.EMPTY)),
              median("", figures.apply(Agents.SPONSOR)),
              median(sign, target.compare(Agents.EMPTY, samples)),
              withSpread(sign, result),
              target,
              result.map(target::verdict).orElse("")));
      for (Row.Contender peer : row.contenders()) {
        Optional<Estimate> figure = figures.apply(peer.name());
        if (!COLUMNS.contains(peer.name()) && figure.isPresent()) {
          String compared = withSpread(sign, target.compare(peer.name(), samples));
          text.append(
              line("  peer: " + peer.name(), "", "", median("", figure), "", compared, "", ""));
        }
      }
    }
    return text.toString();
  }

  private static String median(String sign, Optional<Estimate> figure) {
    return figure.map(found -> signed(sign, Estimate.format(found.median()))).orElse("-");
  }

  private static String withSpread(String sign, Optional<Estimate> figure) {
    return figure.map(found -> signed(sign, found.toString())).orElse("-");
  }

  private static String signed(String sign, String number) {
    return number.startsWith("-") ? number : sign + number;
  }

  private static String line(Object... cells) {
    return "%-42s %9s %9s %9s %8s  %-24s %7s  %s".formatted(cells).stripTrailing()
        + System.lineSeparator();
  }
}
