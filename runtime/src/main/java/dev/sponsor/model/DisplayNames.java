package dev.sponsor.model;

import dev.sponsor.jdk.Threads;

/** Names objects and threads for messages, without running any of the program's code. */
public final class DisplayNames {
  private DisplayNames() {}

  /** An object's type and identity, such as {@code ReentrantLock@1b6d3586}. */
  public static String identify(Object object) {
    return object instanceof Class
        ? typeOf(object)
        : identify(object.getClass().getName(), System.identityHashCode(object));
  }

  /** The same for an object of which only the class's name and the identity are known. */
  public static String identify(String name, int identity) {
    String type = simpleName(name);
    if (name.endsWith("$ConditionObject")) {
      type = "Condition";
    } else if (name.startsWith("java.") && name.endsWith("Task")) {
      type = name.substring(Math.max(name.lastIndexOf('$'), name.lastIndexOf('.')) + 1);
    }
    return type + "@" + Integer.toHexString(identity);
  }

  /** A thread's name and id. */
  public static String identify(Thread thread, String name) {
    return (name.isEmpty() ? "thread" : '"' + name + '"') + " #" + Threads.id(thread);
  }

  /** An object's class by its simple name, or {@code Shop.class} if it is itself a class. */
  public static String typeOf(Object object) {
    return object instanceof Class<?> type
        ? simpleName(type.getName()) + ".class"
        : simpleName(object.getClass().getName());
  }

  /** The name without its package. The JDK's inner classes go by the name of their outer class. */
  public static String simpleName(String className) {
    int inner = className.startsWith("java.") ? className.indexOf('$') : -1;
    return className.substring(
        className.lastIndexOf('.') + 1, inner < 0 ? className.length() : inner);
  }
}
