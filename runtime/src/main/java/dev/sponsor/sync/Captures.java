package dev.sponsor.sync;

import dev.sponsor.jdk.Blockers;
import dev.sponsor.jdk.References;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;

/** Finds out whether a task's code was handed an object: a lambda's variables, a job's fields. */
final class Captures {
  // Enough for a lambda inside a few wrappers that refers to a service that has the object.
  private static final int DEEPEST = 8;
  private static final int MOST_OBJECTS = 256;
  private static final int LONGEST_ARRAY = 32;

  private Captures() {}

  /** How many references lead from the task's work to what wakes waiters on the key, or -1. */
  static int distance(ThreadTask task, Object key) {
    Object work = task.work();
    Object root = work != null ? work : task.thread();
    if (root == null) {
      return -1;
    }
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    List<Object> layer = List.of(root);
    for (int depth = 0; depth <= DEEPEST; depth++) {
      List<Object> next = new ArrayList<>();
      for (Object object : layer) {
        if (Blockers.wokenBy(object, false) == key || Blockers.wokenBy(object, true) == key) {
          return depth;
        }
        if (seen.size() >= MOST_OBJECTS || (object != root && object instanceof Thread)) {
          continue;
        }
        if (object instanceof Object[] array && array.length <= LONGEST_ARRAY && seen.add(array)) {
          addElements(next, array);
        } else if (isWorthOpening(object) && seen.add(object)) {
          References.addTo(next, object);
        }
      }
      layer = next;
    }
    return -1;
  }

  private static void addElements(List<Object> found, Object[] array) {
    for (Object element : array) {
      if (element != null) {
        found.add(element);
      }
    }
  }

  /** The program's own objects, and the JDK's wrappers around work. Collections lead anywhere. */
  private static boolean isWorthOpening(Object object) {
    return object.getClass().getClassLoader() != null
        ? !(object instanceof ClassLoader)
        : object instanceof Runnable || object instanceof Callable;
  }
}
