package dev.sponsor.sched.host;

import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.jdk.linux.ProcessClock;
import java.io.File;
import org.jspecify.annotations.Nullable;

/**
 * Reads the container's CPU limit, each time that it is woken. It is a thread of its own, because
 * reading the limit and making the clock load classes. It ends on a system that has no limits or no
 * such clock.
 */
public final class CpuLimitWatcher extends OwnThread {

  private volatile @Nullable CpuLimit limit;

  /** Set before the first limit. */
  private @Nullable ProcessClock clock;

  /** Creates the thread, unstarted. */
  public CpuLimitWatcher() {
    super("sponsor-limit");
  }

  /** The present limit, if there is one and {@link #cpuTime} can be read. */
  public @Nullable CpuLimit limit() {
    return limit;
  }

  /** The CPU time that the process has used. One thread may ask, once it has seen a limit. */
  public long cpuTime() {
    return clock == null ? 0 : clock.nanos();
  }

  @Override
  public void run() {
    boolean useful = true;
    while (useful) {
      try {
        useful = look();
      } catch (Throwable e) {
        Faults.report(e);
      }
      nap(useful ? Long.MAX_VALUE : 1);
    }
  }

  private boolean look() {
    ControlGroup group = ControlGroup.find(new File("/"));
    CpuLimit found = group == null ? null : group.limit();
    if (found != null && clock == null) {
      clock = ProcessClock.link();
    }
    limit = clock == null ? null : found;
    return group != null && (found == null || clock != null);
  }
}
