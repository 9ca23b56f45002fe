package dev.sponsor.demo.service.load;

import java.util.Locale;

/** One way of running the shop in the comparison. */
enum Cell {
  IDLE("idle, no agent"),
  PLAIN("no agent"),
  BULKHEAD("bulkhead"),
  PRIORITY("mode=priority"),
  INHERIT("Sponsor");

  private final String label;

  Cell(String label) {
    this.label = label;
  }

  String label() {
    return label;
  }

  boolean hasAgent() {
    return this == PRIORITY || this == INHERIT;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
