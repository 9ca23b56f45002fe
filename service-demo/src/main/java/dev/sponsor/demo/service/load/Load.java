package dev.sponsor.demo.service.load;

/**
 * What to send to the shop.
 *
 * @param workload which requests
 * @param rate urgent requests a second
 * @param clients how many send one background request after another; 0 for an idle shop
 */
public record Load(Workload workload, int rate, int clients) {
  /** Checks that the load is bounded. */
  public Load {
    Bounds.require("the rate", rate, 1, 2_000);
    Bounds.require("the number of background clients", clients, 0, 512);
  }

  Load withoutBackground() {
    return new Load(workload, rate, 0);
  }
}
