package dev.sponsor.demo;

import java.util.List;
import java.util.regex.Pattern;

/**
 * The urgent thread's waits in one run of a demo, in milliseconds, each list in ascending order.
 */
record Waits(List<Double> idle, List<Double> busy) {
  /** Reads what {@link Rounds} printed. */
  static Waits parse(String output) {
    return new Waits(find("idle", output), find("busy", output));
  }

  double least() {
    return idle.getFirst();
  }

  double median() {
    return busy.get(busy.size() / 2);
  }

  double worst() {
    return busy.getLast();
  }

  private static List<Double> find(String load, String output) {
    List<Double> waits =
        Pattern.compile(load + ": waited ([0-9.]+) ms")
            .matcher(output)
            .results()
            .map(match -> Double.valueOf(match.group(1)))
            .sorted()
            .toList();
    if (waits.isEmpty()) {
      throw new IllegalArgumentException("The demo printed no " + load + " round:\n" + output);
    }
    return waits;
  }
}
