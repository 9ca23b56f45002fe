package dev.sponsor.sched;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.timing.CpuMeter;

/**
 * Decides whether a platform thread that Java calls runnable, and that answers no poll, is really
 * blocked: in native code, in I/O, or waiting for a class to be initialised. Only the ticker uses
 * it.
 */
final class BlockedThreadDetector {
  // Outside native code, a thread that uses no CPU may just have been descheduled by the system.
  private static final long PATIENCE_NANOS = 20_000_000;

  // A short read from a file should not start a stand-in.
  private static final long NATIVE_PATIENCE_NANOS = 900_000;

  private final CpuMeter meter = new CpuMeter();
  private long stillFor;
  private boolean inNative;
  private boolean seesCpuTime = true;

  /** Notes that the thread has shown a sign of life. */
  void reset() {
    meter.reset();
    stillFor = 0;
    inNative = false;
  }

  /** Tells whether the last look gave a CPU time. */
  boolean seesCpuTime() {
    return seesCpuTime;
  }

  /** Looks at the thread, and tells whether it has used no CPU for long enough. */
  boolean isBlocked(Thread thread, long elapsed) {
    long used = meter.sample(thread);
    seesCpuTime = meter.hasReading();
    if (used == 0 || !seesCpuTime) {
      stillFor += elapsed;
    } else {
      stillFor = 0;
      inNative = false;
    }
    if (!inNative && stillFor >= NATIVE_PATIENCE_NANOS) {
      inNative = CpuProbe.isInNative(thread);
    }
    return inNative || stillFor >= PATIENCE_NANOS;
  }
}
