package dev.sponsor.demo.service.load;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Judges the run under {@code mode=inherit} against the others. */
final class Targets {
  private static final double LEAST_GAIN = 10;
  private static final double MOST_OVER_IDLE = 3;
  private static final double LEAST_EXPORT_SHARE = 0.85;

  /** Exports in flight make single samples differ by several megabytes. */
  private static final double MOST_GROWTH = 1.10;

  /** The JVM and Tomcat start a helper or two late. It is a count, so a big pool hides no leak. */
  private static final int MOST_LATE_THREADS = 2;

  private Targets() {}

  /** One target, with the figure that was measured for it. */
  record Verdict(boolean met, String text) {
    @Override
    public String toString() {
      return (met ? "met     " : "MISSED  ") + text;
    }
  }

  /** Returns a verdict on each target for which the necessary cells were run. */
  static List<Verdict> judge(Map<Cell, Cell.Result> results) {
    Cell.Result inherit = results.get(Cell.INHERIT);
    if (inherit == null) {
      return List.of();
    }
    Outcome agent = inherit.outcome();
    List<Verdict> verdicts = new ArrayList<>();
    Cell.Result plain = results.get(Cell.PLAIN);
    if (plain != null) {
      verdicts.add(gain(agent, plain.outcome()));
      verdicts.add(exports(agent, plain.outcome()));
    }
    Cell.Result idle = results.get(Cell.IDLE);
    if (idle != null) {
      verdicts.add(nearIdle(agent, idle.outcome()));
    }
    int failures = results.values().stream().mapToInt(result -> result.outcome().failures()).sum();
    verdicts.add(new Verdict(failures == 0, "no request fails: " + failures + " did"));
    verdicts.add(new Verdict(inherit.hazards() == 0, "no hazard: " + inherit.hazards() + " seen"));
    if (agent.samples().size() >= 3) {
      verdicts.add(heapStaysFlat(agent.samples()));
      verdicts.add(threadsLevelOff(agent.samples()));
    }
    return verdicts;
  }

  private static Verdict gain(Outcome agent, Outcome plain) {
    double gain = plain.p99Millis() / agent.p99Millis();
    return new Verdict(
        agent.checkouts() > 0 && gain >= LEAST_GAIN,
        "p99 at least %.0f times lower than with no agent: %.1f times".formatted(LEAST_GAIN, gain));
  }

  private static Verdict exports(Outcome agent, Outcome plain) {
    double share = agent.exportRate() / plain.exportRate();
    return new Verdict(
        share >= LEAST_EXPORT_SHARE,
        "exports keep %.0f%% of their throughput: %.0f%%"
            .formatted(100 * LEAST_EXPORT_SHARE, 100 * share));
  }

  private static Verdict nearIdle(Outcome agent, Outcome idle) {
    double limit = MOST_OVER_IDLE * (idle.p99Millis() + idle.exportHoldMillis());
    return new Verdict(
        agent.checkouts() > 0 && agent.p99Millis() <= limit,
        "p99 within %.0f x (idle p99 %.1f + one export's hold %.1f) = %.1f ms: %.1f ms"
            .formatted(
                MOST_OVER_IDLE,
                idle.p99Millis(),
                idle.exportHoldMillis(),
                limit,
                agent.p99Millis()));
  }

  private static Verdict heapStaysFlat(List<Outcome.Sample> samples) {
    int third = samples.size() / 3;
    double first = meanHeap(samples.subList(0, third));
    double last = meanHeap(samples.subList(samples.size() - third, samples.size()));
    return new Verdict(
        last <= MOST_GROWTH * first,
        "heap after GC stays flat: %.1f MB in the first third, %.1f in the last"
            .formatted(first, last));
  }

  /**
   * A pool fills up and stops, and a leak goes on. So the count may do anything at first, but must
   * end at the level that it had by half time. The least of the last samples counts, because the
   * threads of a burst end again and leaked ones do not.
   */
  static Verdict threadsLevelOff(List<Outcome.Sample> samples) {
    int size = samples.size();
    int level = threads(samples.subList(size / 3, size / 2 + 1)).max().orElseThrow();
    int end = threads(samples.subList(size - Math.ceilDiv(size, 6), size)).min().orElseThrow();
    return new Verdict(
        end <= level + MOST_LATE_THREADS,
        "threads level off: %d at half time, %d near the end".formatted(level, end));
  }

  private static double meanHeap(List<Outcome.Sample> samples) {
    return samples.stream().mapToDouble(Outcome.Sample::heapMegabytes).average().orElseThrow();
  }

  private static IntStream threads(List<Outcome.Sample> samples) {
    return samples.stream().mapToInt(Outcome.Sample::threads);
  }
}
