package dev.sponsor.jdk;

import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import org.jspecify.annotations.Nullable;
import sun.management.ManagementFactoryHelper;

/**
 * Tells a platform thread that computes from one that is blocked where Java cannot see it.
 *
 * <p>It needs the module {@code java.management}, and starts neither an MBean server nor logging.
 */
public final class CpuProbe {
  /** The answer of {@link #cpuTime} when there is none. */
  public static final long UNKNOWN = -1;

  private static volatile @Nullable ThreadMXBean threads;

  private CpuProbe() {}

  /** Loads what the probe needs. Until then, and without the module, it knows nothing. */
  public static void load() {
    if (threads == null && ModuleLayer.boot().findModule("java.management").isPresent()) {
      ThreadMXBean bean = ManagementFactoryHelper.getThreadMXBean();
      ThreadInfoReader.warmUp(bean);
      if (bean.isThreadCpuTimeSupported()) {
        // Linking a native method can load classes, which a later caller may not be free to do.
        bean.getThreadCpuTime(Threads.id(Thread.currentThread()));
      }
      threads = bean;
    }
  }

  /** The JDK's view of its threads, which this loads if it must. Null without the module. */
  static @Nullable ThreadMXBean bean() {
    load();
    return threads;
  }

  /** Tells whether it can read any clock. */
  public static boolean isLoaded() {
    return threads != null;
  }

  /** The CPU time that the thread has used, in nanoseconds. */
  public static long cpuTime(Thread thread) {
    ThreadMXBean bean = threads;
    if (bean == null || !bean.isThreadCpuTimeSupported() || Faults.isHeapFull()) {
      return UNKNOWN;
    }
    try {
      return bean.getThreadCpuTime(Threads.id(thread));
    } catch (OutOfMemoryError e) {
      Faults.report(e);
      return UNKNOWN;
    }
  }

  /**
   * A clock for what the current platform thread's work costs: its CPU time, or failing that the
   * elapsed time. On a busy machine, the time that has passed would buy a rest many times too long.
   */
  public static long workClock() {
    long cpu = cpuTime(Thread.currentThread());
    return cpu == UNKNOWN ? System.nanoTime() : cpu;
  }

  /** The platform thread whose CPU time a thread uses: itself, or its carrier if it has one. */
  public static @Nullable Thread runnerOf(@Nullable Thread thread) {
    return thread != null && VirtualThreads.isContinuation(thread)
        ? VirtualThreads.carrier(thread)
        : thread;
  }

  /** Tells whether the thread is known to be in native code. */
  public static boolean isInNative(Thread thread) {
    ThreadMXBean bean = threads;
    try {
      ThreadInfo info =
          bean == null || Faults.isHeapFull() ? null : bean.getThreadInfo(Threads.id(thread), 0);
      return info != null && info.isInNative();
    } catch (OutOfMemoryError e) {
      Faults.report(e);
      return false;
    }
  }
}
