package dev.sponsor.jdk;

import dev.sponsor.backport.Lists;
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
  /** One for each thread that the JVM has described so far, in answer to the current thread. */
  private static final ThreadLocal<@Nullable List<ThreadInfoReader>> READING = new ThreadLocal<>();

  private final Activity activity;
  private final @Nullable Object blocker;
  private final @Nullable Thread holder;
  private Object @Nullable [] monitors;

  private ThreadInfoReader(Activity activity, @Nullable Object blocker, @Nullable Thread holder) {
    this.activity = activity;
    this.blocker = blocker;
    this.holder = holder;
  }

  /** The JVM describes a thread to the current one. The blocker may be a monitor or a parked-on. */
  public static void described(int status, @Nullable Object blocker, @Nullable Thread holder) {
    List<ThreadInfoReader> readers = READING.get();
    if (readers != null) {
      readers.add(new ThreadInfoReader(Threads.activityOf(status), blocker, holder));
    }
  }

  /** The JVM has listed the monitors that that thread holds. */
  public static void listed(Object @Nullable [] monitors) {
    List<ThreadInfoReader> readers = READING.get();
    if (readers != null && !readers.isEmpty()) {
      Lists.last(readers).monitors = monitors;
    }
  }

  /** Tells whether a thread is being described to the agent, and not to the program. */
  public static boolean isAgentAsking() {
    return Thread.currentThread() instanceof OwnThread || READING.get() != null;
  }

  /** See {@link MonitorView#ofAll} and, without the stacks, {@link MonitorView#glance}. */
  public static List<@Nullable MonitorView> read(List<Thread> threads, boolean withStack) {
    List<@Nullable MonitorView> views = new ArrayList<>(threads.size());
    ThreadMXBean bean = CpuProbe.bean();
    if (bean == null) {
      for (Thread thread : threads) {
        views.add(
            withStack && Threads.activity(thread) != Activity.NOT_ALIVE
                ? new MonitorView(thread.getStackTrace(), null, false, List.of(), null)
                : null);
      }
      return views;
    }
    List<ThreadInfoReader> readers = new ArrayList<>(threads.size());
    ThreadInfo[] infos = describe(bean, threads, withStack, readers);
    int count = 0;
    for (ThreadInfo info : infos) {
      count += info == null ? 0 : 1;
    }
    int next = 0;
    for (ThreadInfo info : infos) {
      // A hook that found the heap full has left a gap, and nothing says where.
      views.add(info == null || count != readers.size() ? null : readers.get(next++).viewOf(info));
    }
    return views;
  }

  /** Loads what describing a thread needs. */
  static void warmUp(ThreadMXBean bean) {
    var unused = describe(bean, List.of(Thread.currentThread()), false, new ArrayList<>());
  }

  private static ThreadInfo[] describe(
      ThreadMXBean bean, List<Thread> threads, boolean withStack, List<ThreadInfoReader> readers) {
    long[] ids = new long[threads.size()];
    for (int i = 0; i < ids.length; i++) {
      ids[i] = Threads.id(threads.get(i));
    }
    READING.set(readers);
    try {
      return withStack ? bean.getThreadInfo(ids, true, false) : bean.getThreadInfo(ids);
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
