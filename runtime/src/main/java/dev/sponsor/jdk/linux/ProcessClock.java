package dev.sponsor.jdk.linux;

import static dev.sponsor.jdk.Fields.UNSAFE;

import dev.sponsor.jdk.JdkRelease.NativeFunction;
import org.jspecify.annotations.Nullable;

/**
 * The CPU time of the process, for one thread to read. The JDK's own readings move in steps of 10
 * ms, which is a fifth of a small container's quota.
 */
public final class ProcessClock {
  private static final int CLOCK_PROCESS_CPUTIME_ID = 2;

  private final NativeFunction getTime;

  /** The address of a {@code timespec}, which is never freed. */
  private final long time = UNSAFE.allocateMemory(2 * Long.BYTES);

  private ProcessClock(NativeFunction getTime) {
    this.getTime = getTime;
  }

  /** Returns null if there is none. This is slow, and loads classes; reading does neither. */
  public static @Nullable ProcessClock link() {
    NativeFunction getTime = NativeAccess.link("clock_gettime");
    ProcessClock clock = getTime == null ? null : new ProcessClock(getTime);
    for (int i = 0; clock != null && i < NativeAccess.WARM_UP_CALLS; i++) {
      clock = clock.nanos() < 0 ? null : clock;
    }
    return clock;
  }

  /** The time in nanoseconds, or -1 if the system has no such clock. */
  public long nanos() {
    if (getTime.call(CLOCK_PROCESS_CPUTIME_ID, time, 0) != 0) {
      return -1;
    }
    return UNSAFE.getLong(time) * 1_000_000_000 + UNSAFE.getLong(time + Long.BYTES);
  }
}
