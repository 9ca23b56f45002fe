package dev.sponsor.agent.diagnose;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One of the program's threads, as it was seen. Compare its objects by identity only.
 *
 * @param thread the thread
 * @param activity what it was doing
 * @param blocker the object that it was parked on, or the monitor that it was at
 * @param timed whether that wait has a time-out
 * @param stack its frames, the innermost first
 * @param held its monitors, as far as the JVM could say
 */
record Sighting(
    Thread thread,
    Activity activity,
    @Nullable Object blocker,
    boolean timed,
    List<StackTraceElement> stack,
    List<MonitorView.Held> held) {

  /** Looks at every thread of the program, one after another. */
  static List<Sighting> ofAllThreads() {
    // A million virtual threads have only a few different stacks.
    Map<List<StackTraceElement>, List<StackTraceElement>> stacks = new HashMap<>();
    List<Sighting> all = new ArrayList<>();
    for (Thread thread : Threads.all()) {
      if (thread.isAlive() && (thread.isVirtual() || !Threads.isInfrastructure(thread))) {
        all.add(of(thread, stacks));
      }
    }
    return all;
  }

  /** Looks at one thread. */
  static Sighting of(Thread thread, Map<List<StackTraceElement>, List<StackTraceElement>> stacks) {
    Activity activity = Threads.activity(thread);
    MonitorView view = MonitorView.of(thread, null);
    Object blocker =
        switch (activity) {
          case PARKED -> LockSupport.getBlocker(thread);
          case ENTERING, IN_WAIT -> view == null ? null : view.wanted();
          case RUNNABLE, NOT_ALIVE -> null;
        };
    List<StackTraceElement> stack = List.of(view != null ? view.stack() : thread.getStackTrace());
    return new Sighting(
        thread,
        activity,
        Threads.activity(thread) == activity ? blocker : null,
        thread.getState() == Thread.State.TIMED_WAITING,
        stacks.computeIfAbsent(stack, first -> first),
        view == null ? List.of() : List.copyOf(view.held()));
  }

  /** Tells whether it is a pool's worker that waits for its next task. */
  boolean isIdleWorker() {
    return isIn("java.util.concurrent.ThreadPoolExecutor", "getTask")
        || isIn("java.util.concurrent.ForkJoinPool", "awaitWork");
  }

  /** Tells whether it computes a {@code CompletableFuture}, having been given that as a task. */
  boolean runsAsynchronousWork() {
    String future = "java.util.concurrent.CompletableFuture$";
    return isIn(future + "AsyncSupply", "run")
        || isIn(future + "AsyncRun", "run")
        || isIn(future + "Completion", "run")
        || isIn(future + "Completion", "exec");
  }

  boolean isIn(String type, String method) {
    for (StackTraceElement frame : stack) {
      if (frame.getMethodName().equals(method) && frame.getClassName().equals(type)) {
        return true;
      }
    }
    return false;
  }
}
