package dev.sponsor.sched.host;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.sched.host.KernelThread.State;
import dev.sponsor.timing.CpuMeter;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a platform thread that Java calls runnable, and that answers no poll, is really
 * blocked: in native code, in I/O, or waiting for a class to be initialised.
 *
 * <p>Linux says so. Elsewhere it goes by the thread's CPU time, which also stands still while the
 * thread waits for a core. Taking such a thread for blocked lets another go, and threads without
 * polls then pile up. Only the ticker uses it, apart from {@link #identify}.
 */
public final class BlockedThreadDetector {
  private static final long PATIENCE_NANOS = 20_000_000;

  // A short read from a file should not start a stand-in.
  private static final long NATIVE_PATIENCE_NANOS = 900_000;

  private final CpuMeter meter = new CpuMeter();
  private volatile @Nullable KernelThread kernelThread;
  private boolean identified;
  private long stillFor;
  private volatile long computedFor;
  private boolean blocked;
  private boolean computing;

  private boolean seesCpuTime = true;

  /** A detector that has seen nothing. */
  public BlockedThreadDetector() {}

  /** Loads what {@link #identify} needs. Called on a thread of the agent that may block. */
  public static void prepare() {
    KernelThread.prepare();
  }

  /** Learns which thread it is for. Called on that thread, as often as is convenient. */
  public void identify() {
    if (!identified && KernelThread.isAvailable()) {
      identified = true;
      kernelThread = KernelThread.current();
    }
  }

  /** Notes that the thread has shown a sign of life. */
  public void reset() {
    meter.reset();
    stillFor = 0;
    blocked = false;
    computing = false;
    computedFor = 0;
  }

  /** Tells whether the thread used CPU between the last two looks. */
  public boolean isComputing() {
    return computing;
  }

  /** The CPU time that the thread has used since its last sign of life. Any thread may ask. */
  public long computedFor() {
    return computedFor;
  }

  /** Tells whether the last look gave a CPU time. */
  public boolean seesCpuTime() {
    return seesCpuTime;
  }

  /** Looks at the thread, and tells whether it has used no CPU for long enough. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the ticker writes it.
  public boolean isBlocked(Thread thread, long elapsed) {
    long used = meter.sample(thread);
    seesCpuTime = meter.hasReading();
    computing = used > 0;
    computedFor = computedFor + Math.max(used, 0);
    if (used == 0 || !seesCpuTime) {
      stillFor += elapsed;
    } else {
      stillFor = 0;
      blocked = false;
    }
    if (!blocked && stillFor >= NATIVE_PATIENCE_NANOS) {
      blocked = isStillBecauseBlocked(thread);
    }
    return blocked;
  }

  /** Tells whether the system says that the thread is blocked at this instant. */
  public boolean isBlockedNow() {
    return kernelState() == State.BLOCKED;
  }

  /** The system's number of the thread's core, or -1. */
  public int core() {
    KernelThread known = kernelThread;
    return known == null ? -1 : known.core();
  }

  private State kernelState() {
    KernelThread known = kernelThread;
    return known == null ? State.UNKNOWN : known.state();
  }

  private boolean isStillBecauseBlocked(Thread thread) {
    State state = kernelState();
    if (state != State.UNKNOWN) {
      return state == State.BLOCKED;
    }
    return stillFor >= PATIENCE_NANOS || (computedFor == 0 && CpuProbe.isInNative(thread));
  }
}
