package dev.sponsor.demo.service.load;

/**
 * What to send to the shop, and for how long.
 *
 * @param rate checkouts a second
 * @param exporters clients that each ask for one export after another; 0 for an idle shop
 * @param warmUpSeconds the longest warm-up; it ends sooner when the JIT goes quiet
 * @param seconds how long to measure
 * @param sampleSeconds how often to collect garbage and sample heap and threads; 0 for never
 */
public record Load(int rate, int exporters, int warmUpSeconds, int seconds, int sampleSeconds) {
  /** Checks that the load is bounded. */
  public Load {
    require("the rate", rate, 1, 2_000);
    require("the number of exporters", exporters, 0, 128);
    require("the warm-up in seconds", warmUpSeconds, 0, 600);
    require("the time in seconds", seconds, 1, 3_600);
    require("the seconds between samples", sampleSeconds, 0, 3_600);
  }

  private static void require(String what, int value, int least, int most) {
    if (value < least || value > most) {
      throw new IllegalArgumentException(
          what + " must be from " + least + " to " + most + ", not " + value);
    }
  }
}
