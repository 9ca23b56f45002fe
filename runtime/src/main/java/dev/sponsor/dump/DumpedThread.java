package dev.sponsor.dump;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.IdleFrames;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One of the program's threads, as it was seen. Compare its objects by identity only.
 *
 * @param thread the thread
 * @param activity what it was doing
 * @param blocker the object that it was parked on, or the monitor that it was at
 * @param timed whether that wait has a time-out
 * @param idleWorker whether it is a pool's worker, and that wait is for its next job
 * @param stack its frames, the innermost first
 * @param held its monitors, as far as the JVM could say
 */
public record DumpedThread(
    Thread thread,
    Activity activity,
    @Nullable Object blocker,
    boolean timed,
    boolean idleWorker,
    List<StackTraceElement> stack,
    List<MonitorView.Held> held) {

  /** Looks at some threads at once. Equal stacks are shared through the map. */
  static List<DumpedThread> of(
      List<Thread> threads, Map<List<StackTraceElement>, List<StackTraceElement>> stacks) {
    List<Activity> activities = threads.stream().map(Threads::activity).toList();
    List<@Nullable MonitorView> views = MonitorView.ofAll(threads);
    return IntStream.range(0, threads.size())
        .mapToObj(i -> of(threads.get(i), activities.get(i), views.get(i), stacks))
        .toList();
  }

  private static DumpedThread of(
      Thread thread,
      Activity activity,
      @Nullable MonitorView view,
      Map<List<StackTraceElement>, List<StackTraceElement>> stacks) {
    Object blocker =
        switch (activity) {
          case PARKED -> LockSupport.getBlocker(thread);
          case ENTERING, IN_WAIT -> view == null ? null : view.wanted();
          case RUNNABLE, NOT_ALIVE -> null;
        };
    StackTraceElement[] stack = view != null ? view.stack() : VirtualThreads.stackIfMounted(thread);
    boolean blocked = blocker != null && Threads.activity(thread) == activity;
    return new DumpedThread(
        thread,
        activity,
        blocked ? blocker : null,
        thread.getState() == Thread.State.TIMED_WAITING,
        blocked && IdleFrames.showIdleWorker(stack),
        stacks.computeIfAbsent(List.of(stack), first -> first),
        view == null ? List.of() : List.copyOf(view.held()));
  }

  /** Tells whether it is in native code, where the JVM calls it runnable even if it is blocked. */
  public boolean isInNative() {
    return activity == Activity.RUNNABLE && !stack.isEmpty() && stack.get(0).isNativeMethod();
  }

  /** Its frames inside the innermost one of the application, or all if it has none. */
  public List<StackTraceElement> calledFrames() {
    int own = ApplicationCode.firstIn(stack);
    return own == ApplicationCode.NONE ? stack : stack.subList(0, own);
  }

  /** Tells whether that method of that class is on its stack. */
  public boolean isIn(String type, String method) {
    for (StackTraceElement frame : stack) {
      if (frame.getMethodName().equals(method) && frame.getClassName().equals(type)) {
        return true;
      }
    }
    return false;
  }
}
