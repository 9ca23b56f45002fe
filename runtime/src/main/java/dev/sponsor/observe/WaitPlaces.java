package dev.sponsor.observe;

import dev.sponsor.backport.Lists;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.OwnClasses;
import dev.sponsor.jdk.Threads;
import dev.sponsor.kinds.monitors.StackScan;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.Sites;
import dev.sponsor.model.WaitTrace.Place;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ResourceKind;
import java.util.Arrays;
import java.util.List;

/** Names who waits and where, without running any of the program's code. */
final class WaitPlaces {
  static final Place UNKNOWN = new Place("not seen", "a resource");

  private WaitPlaces() {}

  /** The thread's name, or its id if it has none, as most virtual threads do not. */
  static String nameOf(ThreadTask task) {
    Thread thread = task.thread();
    return task.name.isEmpty() && thread != null ? "#" + Threads.id(thread) : task.name;
  }

  /** The innermost line of the application, and the class in which the program came to wait. */
  static Place of(MonitorView view, ResourceKind kind) {
    List<StackTraceElement> stack = Arrays.asList(view.stack());
    if (stack.isEmpty()) {
      return UNKNOWN;
    }
    int leading = ApplicationCode.leadingIn(stack);
    String line =
        Sites.lineOf(leading == ApplicationCode.NONE ? Lists.last(stack) : stack.get(leading));
    Object monitor = view.wanted();
    if (monitor != null && !(monitor instanceof Thread && view.inWait())) {
      return new Place(line, StackScan.kindOf(!view.inWait()).label(monitor));
    }
    int caller = ApplicationCode.firstOutsideJdk(stack);
    int called = (caller == ApplicationCode.NONE ? stack.size() - 1 : caller) - 1;
    return new Place(line, labelOf(stack.get(Math.max(called, 0)).getClassName(), kind));
  }

  /** The program may have called a hook, in which the agent holds it back or waits for it. */
  private static String labelOf(String called, ResourceKind kind) {
    return OwnClasses.isRuntime(called) || OwnClasses.isBridge(called)
        ? kind.labelOfHook()
        : DisplayNames.simpleName(called);
  }
}
