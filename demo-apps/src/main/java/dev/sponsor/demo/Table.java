package dev.sponsor.demo;

import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The comparison's table, with bars on one scale: solid to the median, light to the worst. */
final class Table {
  private static final int BAR_WIDTH = 36;
  private static final String COLUMNS = "%-11s%-16s%8s%8s  %s";

  private final List<Row> rows = new ArrayList<>();

  private record Row(String demo, String way, double median, double worst, boolean measuredWorst) {}

  /** Starts a demo's rows. */
  void addLeast(String demo, double millis) {
    rows.add(new Row(demo, "least possible", millis, millis, false));
  }

  void add(String way, Waits waits) {
    rows.add(new Row("", way, waits.median(), waits.worst(), true));
  }

  /** The table, in characters that the charset has. */
  String render(Charset charset) {
    boolean blocks = charset.newEncoder().canEncode("█░");
    double longest = rows.stream().mapToDouble(Row::worst).max().orElse(1);
    List<String> lines = new ArrayList<>();
    lines.add(COLUMNS.formatted("", "wait in ms", "median", "worst", "").stripTrailing());
    for (Row row : rows) {
      if (!row.demo().isEmpty()) {
        lines.add("");
      }
      String bar = (blocks ? "█" : "#").repeat(cells(row.median(), longest));
      bar += (blocks ? "░" : "-").repeat(cells(row.worst(), longest) - bar.length());
      String worst = row.measuredWorst() ? millis(row.worst()) : "";
      lines.add(COLUMNS.formatted(row.demo(), row.way(), millis(row.median()), worst, bar));
    }
    return String.join(System.lineSeparator(), lines);
  }

  private static int cells(double millis, double longest) {
    return Math.max(1, (int) Math.round(BAR_WIDTH * millis / longest));
  }

  private static String millis(double value) {
    return String.format(Locale.ROOT, "%.1f", value);
  }
}
