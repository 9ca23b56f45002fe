package dev.sponsor.demo.service.load;

import java.util.Locale;

/** One way of running the shop in the comparison. */
enum Cell {
  IDLE("idle, no agent"),
  PLAIN("loaded, no agent"),
  PRIORITY("loaded, mode=priority"),
  INHERIT("loaded, mode=inherit");

  private final String label;

  /** What a run measured, and how many hazards the agent reported during it. */
  record Result(Outcome outcome, int hazards) {}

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
