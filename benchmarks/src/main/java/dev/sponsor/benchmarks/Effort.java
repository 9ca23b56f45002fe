package dev.sponsor.benchmarks;

/** How long the benchmarks run. */
enum Effort {
  /** Shows only that every row runs; its figures mean nothing. */
  SMOKE,
  QUICK,
  FULL;

  /**
   * How a row that takes turns is measured.
   *
   * @param rounds how many JVMs each contender gets
   * @param warmUpMillis the warm-up of each
   * @param turnMillis the length of a measured turn
   * @param turns how many of them each JVM takes
   */
  record Pace(int rounds, int warmUpMillis, int turnMillis, int turns) {}

  /** Returns the value that belongs to this effort. */
  <T> T pick(T smoke, T quick, T full) {
    return switch (this) {
      case SMOKE -> smoke;
      case QUICK -> quick;
      case FULL -> full;
    };
  }
}
