package dev.sponsor.demo.service.load;

/**
 * How long each shop is warmed and measured.
 *
 * @param warmUpSeconds the longest warm-up; it ends sooner when the JIT goes quiet
 * @param seconds how long to measure, in all
 * @param soak whether to measure in one piece, and sample heap and threads meanwhile
 */
record Schedule(int warmUpSeconds, int seconds, boolean soak) {
  /** Long beside the slowest request, and short beside the drift of a shared machine. */
  private static final int SLICE_SECONDS = 3;

  private static final int SOAK_SAMPLES = 30;

  Schedule {
    Bounds.require("the warm-up in seconds", warmUpSeconds, 0, 600);
    Bounds.require("the time in seconds", seconds, 1, 3_600);
  }

  int sliceSeconds() {
    return soak ? seconds : SLICE_SECONDS;
  }

  /** Returns the seconds between samples, or 0 for none. */
  int sampleSeconds() {
    return soak ? Math.max(1, seconds / SOAK_SAMPLES) : 0;
  }

  /** Returns the schedule for shops that another workload has mostly warmed. */
  Schedule alreadyWarm() {
    return new Schedule(Math.ceilDiv(warmUpSeconds, 4), seconds, soak);
  }
}
