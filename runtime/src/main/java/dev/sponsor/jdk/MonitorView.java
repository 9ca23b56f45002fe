package dev.sponsor.jdk;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The monitors that one thread holds and wants, as the JVM sees them.
 *
 * @param stack the thread's frames, innermost first
 * @param wanted the monitor that it is entering or waiting in, if any
 * @param inWait whether it is inside {@code Object.wait}, notified or not
 * @param held the monitors that it holds, innermost first
 * @param holder who holds the wanted monitor, if the JVM {@linkplain #NAMES_HOLDERS says}
 */
@SuppressWarnings("ArrayRecordComponent") // The JVM's own array, and views are never compared.
public record MonitorView(
    StackTraceElement[] stack,
    @Nullable Object wanted,
    boolean inWait,
    List<Held> held,
    @Nullable Thread holder) {
  /** Whether the JVM says who holds a monitor. If not, it says only what a given thread holds. */
  public static final boolean NAMES_HOLDERS = JdkRelease.RUNNING.namesHolders();

  /**
   * A held monitor.
   *
   * @param monitor the object
   * @param frame the index in the stack of the frame that entered it
   */
  public record Held(Object monitor, int frame) {}

  /**
   * Looks at a thread, from a platform thread. Returns null for one that has ended, and for a
   * virtual thread that is mounted.
   *
   * @param waitHint the monitor that the thread last called {@code wait} on, if that is known; the
   *     JVM does not know once {@code wait} is compiled
   */
  public static @Nullable MonitorView of(Thread thread, @Nullable Object waitHint) {
    return JdkRelease.RUNNING.monitorsOf(thread, waitHint);
  }

  /** The same for each of these. A JVM that must stop all threads for that does so once. */
  public static List<@Nullable MonitorView> ofAll(List<Thread> threads) {
    return JdkRelease.RUNNING.monitorsOf(threads);
  }

  /**
   * Looks at one thread, and stops no other. A JVM that {@linkplain #NAMES_HOLDERS names holders}
   * would stop them all to read a stack, so there the view has no frames and no held monitors.
   */
  public static @Nullable MonitorView glance(Thread thread, @Nullable Object waitHint) {
    return JdkRelease.RUNNING.glance(thread, waitHint);
  }
}
