package dev.sponsor.timing;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Threads;
import org.jspecify.annotations.Nullable;

/** Measures the CPU time that a thread uses from one sample to the next. */
public final class CpuMeter {
  /** The answer of {@link #sample} when it has nothing to compare. */
  public static final long UNKNOWN = CpuProbe.UNKNOWN;

  /** The id of the platform thread that was read last, or 0. */
  private long runnerId;

  private long cpuTime;

  /** A meter with no reading. */
  public CpuMeter() {}

  /** What the thread or its carrier has used since the last sample, if that was of it too. */
  public long sample(@Nullable Thread thread) {
    Thread runner = CpuProbe.runnerOf(thread);
    long reading = runner == null ? UNKNOWN : CpuProbe.cpuTime(runner);
    long id = runner == null || reading == UNKNOWN ? 0 : Threads.id(runner);
    long used = id != 0 && id == runnerId ? reading - cpuTime : UNKNOWN;
    runnerId = id;
    cpuTime = reading;
    return used;
  }

  /** Tells whether the last sample could read the thread's clock. */
  public boolean hasReading() {
    return runnerId != 0;
  }

  /** Forgets the last sample. */
  public void reset() {
    runnerId = 0;
  }
}
