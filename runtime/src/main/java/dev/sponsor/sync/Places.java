package dev.sponsor.sync;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.OwnClasses;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.Sites;
import dev.sponsor.model.WaitTrace.Place;
import org.jspecify.annotations.Nullable;

/** Names who waits, where and for what, without running any of the program's code. */
final class Places {
  static final Place UNKNOWN = new Place("not seen", "a resource");

  private Places() {}

  /** The thread's name, or its id if it has none, as most virtual threads do not. */
  static String nameOf(ThreadTask task) {
    Thread thread = task.thread();
    return task.name.isEmpty() && thread != null ? "#" + thread.threadId() : task.name;
  }

  /** The innermost line of the program, and the class of the JDK or the API that it called. */
  static Place of(MonitorView view) {
    StackTraceElement[] stack = view.stack();
    if (stack.length == 0) {
      return UNKNOWN;
    }
    int line = 0;
    while (line < stack.length - 1 && !isProgram(stack[line])) {
      line++;
    }
    Object monitor = view.wanted();
    if (monitor != null && !(monitor instanceof Thread && view.inWait())) {
      String kind = view.inWait() ? "a notification on " : "the monitor of ";
      return new Place(Sites.lineOf(stack[line]), kind + DisplayNames.typeOf(monitor));
    }
    String called = stack[Math.max(line - 1, 0)].getClassName();
    boolean turnstile = called.equals(ConnectionHooks.class.getName());
    return new Place(
        Sites.lineOf(stack[line]), turnstile ? "a connection" : DisplayNames.simpleName(called));
  }

  /** What a resource is, such as {@code ReentrantLock}. */
  static String kindOf(Awaited resource) {
    Object key = resource.key();
    if (resource.adapter == Monitors.ENTRY) {
      return "the monitor of " + DisplayNames.typeOf(key);
    } else if (resource.adapter == SignalAdapter.NOTIFICATION) {
      return "a notification on " + DisplayNames.typeOf(key);
    }
    return key.getClass().getName().endsWith("$ConditionObject")
        ? "Condition"
        : DisplayNames.typeOf(key);
  }

  /** The innermost line of the program, if the stack has one. */
  static @Nullable String lineOf(StackTraceElement[] stack) {
    for (StackTraceElement frame : stack) {
      if (isProgram(frame)) {
        return Sites.lineOf(frame);
      }
    }
    return null;
  }

  private static boolean isProgram(StackTraceElement frame) {
    String module = frame.getModuleName();
    String type = frame.getClassName();
    return (module == null || !(module.startsWith("java.") || module.startsWith("jdk.")))
        && !OwnClasses.isRuntime(type)
        && !OwnClasses.isApi(type);
  }
}
