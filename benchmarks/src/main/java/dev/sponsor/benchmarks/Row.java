package dev.sponsor.benchmarks;

import java.io.IOException;
import java.util.List;

/**
 * One piece of work, and those who compete at it.
 *
 * @param name what the user filters by
 * @param rounds how many times each contender is run
 * @param contenders who is measured, in turn
 * @param metrics what is printed, one line for each
 */
record Row(String name, int rounds, List<Contender> contenders, List<Metric> metrics) {
  /** One way to run the work, such as with no agent. */
  record Contender(String name, Trial trial) {}

  /** A figure that the trials report under {@code key}. */
  record Metric(String key, String unit, Target target) {}

  /** Runs the work once, in a fresh process. */
  interface Trial {
    void run(Samples into) throws IOException, InterruptedException;
  }

  /** Says that this machine cannot run a trial, which is not a failure. */
  static final class Unavailable extends IOException {
    private static final long serialVersionUID = 1;

    Unavailable(String reason) {
      super(reason);
    }
  }
}
