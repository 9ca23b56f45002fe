package dev.sponsor.observe;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.OwnClasses;
import dev.sponsor.kinds.monitors.StackScan;
import dev.sponsor.model.Sites;
import dev.sponsor.model.WaitTrace.Place;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ResourceKind;

/** Names who waits and where, without running any of the program's code. */
final class WaitPlaces {
  static final Place UNKNOWN = new Place("not seen", "a resource");

  private WaitPlaces() {}

  /** The thread's name, or its id if it has none, as most virtual threads do not. */
  static String nameOf(ThreadTask task) {
    Thread thread = task.thread();
    return task.name.isEmpty() && thread != null ? "#" + thread.threadId() : task.name;
  }

  /** The innermost line of the program, and the class of the JDK or the API that it called. */
  static Place of(MonitorView view, ResourceKind kind) {
    StackTraceElement[] stack = view.stack();
    if (stack.length == 0) {
      return UNKNOWN;
    }
    int line = 0;
    while (line < stack.length - 1 && !OwnClasses.isProgram(stack[line])) {
      line++;
    }
    Object monitor = view.wanted();
    if (monitor != null && !(monitor instanceof Thread && view.inWait())) {
      return new Place(Sites.lineOf(stack[line]), StackScan.kindOf(!view.inWait()).label(monitor));
    }
    String called = stack[Math.max(line - 1, 0)].getClassName();
    return new Place(Sites.lineOf(stack[line]), kind.labelOfCall(called));
  }
}
