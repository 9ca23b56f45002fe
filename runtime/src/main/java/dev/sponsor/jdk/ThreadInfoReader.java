package dev.sponsor.jdk;

import dev.sponsor.jdk.MonitorView.Held;
import dev.sponsor.jdk.Threads.Activity;
import java.lang.management.MonitorInfo;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads a thread's monitors through {@link ThreadMXBean}, for a release that has no other way.
 *
 * <p>A {@link ThreadInfo} keeps only the class and hash code of a monitor. But the JVM passes the
 * objects themselves to its constructor, where two hooks hand them to the thread that asked.
 */
public final class ThreadInfoReader {
  private static final ThreadLocal<@Nullable ThreadInfoReader> READING = new ThreadLocal<>();

  private Activity activity = Activity.NOT_ALIVE;
  private @Nullable Object blocker;
  private @Nullable Thread holder;
  private Object @Nullable [] monitors;

  private ThreadInfoReader() {}

  /** The JVM describes a thread to the current one. The blocker may be a monitor or a parked-on. */
  public static void described(int status, @Nullable Object blocker, @Nullable Thread holder) {
    ThreadInfoReader reader = READING.get();
    if (reader != null) {
      reader.activity = Threads.activityOf(status);
      reader.blocker = blocker;
      reader.holder = holder;
    }
  }

  /** The JVM has listed the monitors that that thread holds. */
  public static void listed(Object @Nullable [] monitors) {
    ThreadInfoReader reader = READING.get();
    if (reader != null) {
      reader.monitors = monitors;
    }
  }

  /** See {@link MonitorView#of} and, without the stack, {@link MonitorView#glance}. */
  public static @Nullable MonitorView read(Thread thread, boolean withStack) {
    if (Threads.activity(thread) == Activity.NOT_ALIVE) {
      return null;
    }
    ThreadMXBean bean = CpuProbe.bean();
    if (bean == null) {
      return withStack
          ? new MonitorView(thread.getStackTrace(), null, false, List.of(), null)
          : null;
    }
    ThreadInfoReader reader = new ThreadInfoReader();
    long[] id = {Threads.id(thread)};
    READING.set(reader);
    try {
      ThreadInfo info =
          (withStack ? bean.getThreadInfo(id, true, false) : bean.getThreadInfo(id))[0];
      return info == null ? null : reader.viewOf(info);
    } finally {
      READING.set(null);
    }
  }

  private MonitorView viewOf(ThreadInfo info) {
    StackTraceElement[] frames = info.getStackTrace();
    List<Held> held = new ArrayList<>();
    MonitorInfo[] places = info.getLockedMonitors();
    for (int i = 0; monitors != null && i < places.length; i++) {
      int depth = places[i].getLockedStackDepth();
      held.add(new Held(monitors[i], depth < 0 ? depth : shown(frames, depth).length));
    }
    StackTraceElement[] stack = shown(frames, frames.length);
    boolean atMonitor = activity == Activity.ENTERING || activity == Activity.IN_WAIT;
    // A thread that has been notified is entering, but has not left wait.
    boolean inWait =
        activity == Activity.IN_WAIT
            || (stack.length > 0
                && stack[0].isNativeMethod()
                && stack[0].getMethodName().equals("wait"));
    return new MonitorView(
        stack, atMonitor ? blocker : null, inWait, held, atMonitor ? holder : null);
  }

  /** Those of the first so many frames that an exception's trace would have. */
  private static StackTraceElement[] shown(StackTraceElement[] frames, int count) {
    List<StackTraceElement> shown = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      if (!isHidden(frames[i].getClassName(), frames[i].getMethodName())) {
        shown.add(frames[i]);
      }
    }
    return shown.toArray(new StackTraceElement[0]);
  }

  /** Those of hidden classes, and the methods that the JDK or the agent marks as hidden. */
  private static boolean isHidden(String type, String method) {
    return type.contains("/")
        || (type.startsWith("java.lang.invoke.")
            && (type.endsWith("$Holder") || type.endsWith(".VarHandleGuards")))
        || (type.equals("java.security.AccessController") && method.equals("executePrivileged"))
        || OwnClasses.isHidden(type, method);
  }
}
