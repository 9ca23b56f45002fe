package dev.sponsor.agent.diagnose;

import dev.sponsor.jdk.Futures;
import dev.sponsor.model.Snapshot.Kind;
import java.util.concurrent.locks.Condition;

/**
 * One of the program's objects, as a resource. None of the object's own methods is called.
 *
 * @param kind what it is wanted as
 * @param object the object
 */
record Wanted(Kind kind, Object object) {
  /** Its type and identity as the model gives them, such as {@code ReentrantLock@1b6d3586}. */
  String name() {
    if (object instanceof Thread thread && kind == Kind.JOIN) {
      String name = thread.getName();
      return "the end of "
          + (name.isEmpty() ? "thread" : '"' + name + '"')
          + " #"
          + thread.threadId();
    } else if (object instanceof Class<?> type) {
      return withoutPackage(type.getName()) + ".class";
    }
    String identity = type() + "@" + Integer.toHexString(System.identityHashCode(object));
    return kind == Kind.JOIN ? "the end of " + identity : identity;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Wanted wanted && wanted.kind == kind && wanted.object == object;
  }

  @Override
  public int hashCode() {
    return System.identityHashCode(object);
  }

  private String type() {
    String name = object.getClass().getName();
    if (object instanceof Condition) {
      return "Condition";
    }
    // Threads park on an inner object of what the program knows.
    boolean inner = name.endsWith("Sync") || Futures.isSignaller(object);
    int end = inner && name.startsWith("java.") ? name.indexOf('$') : -1;
    return withoutPackage(end < 0 ? name : name.substring(0, end));
  }

  private static String withoutPackage(String name) {
    return name.substring(name.lastIndexOf('.') + 1);
  }
}
