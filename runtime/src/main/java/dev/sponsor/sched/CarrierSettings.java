package dev.sponsor.sched;

/** The sizes of the pool of carriers, which the JDK's own properties and MXBean set. */
final class CarrierSettings {
  // The JDK's own default.
  private static final int DEFAULT_MAX_CARRIERS = 256;
  private static final String PROPERTY = "jdk.virtualThreadScheduler.";

  static final int CORES = Runtime.getRuntime().availableProcessors();

  private static volatile int maxCarriers;
  private static volatile int parallelism;
  private static volatile boolean settled;

  static {
    readProperties();
  }

  private CarrierSettings() {}

  /** How many virtual threads may run at once. */
  static int parallelism() {
    return parallelism;
  }

  static int maxCarriers() {
    return maxCarriers;
  }

  /**
   * Reads the properties for the last time, and returns false if that has been done. The JDK reads
   * them at the first virtual thread, so a program may set them in main.
   */
  static boolean settle() {
    if (settled) {
      return false;
    }
    settled = true;
    readProperties();
    return true;
  }

  static void setParallelism(int count) {
    settled = true;
    maxCarriers = Math.max(maxCarriers, count);
    parallelism = count;
  }

  private static void readProperties() {
    int requested = Math.max(Integer.getInteger(PROPERTY + "parallelism", CORES), 1);
    int usual = Math.max(requested, DEFAULT_MAX_CARRIERS);
    maxCarriers = Math.max(Integer.getInteger(PROPERTY + "maxPoolSize", usual), 1);
    parallelism = Math.min(requested, maxCarriers);
  }
}
