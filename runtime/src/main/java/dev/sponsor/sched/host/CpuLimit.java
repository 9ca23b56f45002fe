package dev.sponsor.sched.host;

/**
 * A container's limit: once its threads have used the quota in one period, the system stops them
 * all until the next.
 */
public record CpuLimit(long quotaNanos, long periodNanos) {
  /** The limit as a number of cores. */
  public double cores() {
    return (double) quotaNanos / periodNanos;
  }
}
