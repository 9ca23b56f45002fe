package dev.sponsor.producers;

import dev.sponsor.jdk.Blockers;
import dev.sponsor.jdk.Classes;
import dev.sponsor.jdk.References;
import dev.sponsor.producers.CallGraphSummary.OpenCall;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether some work can get at an object, through a lambda's variables, a job's fields or
 * the static fields that its code reads, and which signalling calls that code makes.
 */
final class ReachabilitySearch {
  /** Enough for a lambda inside a few wrappers that refers to a service that has the object. */
  static final int DEEPEST = 9;

  private static final int MOST_OBJECTS = 256;
  private static final int LONGEST_ARRAY = 64;
  private static final int MOST_OPEN_CALLS = 32;

  private static final List<OpenCall> ENTRIES =
      List.of(
          new OpenCall(Runnable.class, "run"),
          new OpenCall(Callable.class, "call"),
          new OpenCall(Supplier.class, "get"),
          new OpenCall(ForkJoinTask.class, "compute"));

  /** The object that wakes waiters on the key, if the work can get at it. */
  @Nullable Object found;

  /** How many references lead there. */
  int distance;

  /** The kinds of signalling call in the work's code. */
  int signals;

  /** Whether there is code that has not been read. */
  boolean incomplete;

  private final boolean followsCode;
  private final boolean mayRead;
  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final List<OpenCall> openCalls = new ArrayList<>(ENTRIES);

  private ReachabilitySearch(boolean followsCode, boolean mayRead) {
    this.followsCode = followsCode;
    this.mayRead = mayRead;
  }

  /**
   * Searches from the objects of the work, the nearest objects first.
   *
   * @param mayRead whether to read code for the first time, which is slow
   */
  static ReachabilitySearch find(List<Object> roots, Object key, boolean mayRead) {
    ReachabilitySearch search = new ReachabilitySearch(true, mayRead);
    List<Object> layer = roots;
    for (int depth = 0; depth <= DEEPEST && search.found == null; depth++) {
      for (Object object : layer) {
        if (Blockers.wokenBy(object, false) == key || Blockers.wokenBy(object, true) == key) {
          search.found = object;
          search.distance = depth;
        }
      }
      layer = search.step(layer, depth);
    }
    return search;
  }

  /**
   * The first step alone: what the work was handed. It reads no code, so any spare thread may ask.
   */
  static List<Object> handedTo(Object work) {
    return new ReachabilitySearch(false, false).step(List.of(work), 0);
  }

  private List<Object> step(List<Object> layer, int depth) {
    List<Object> next = new ArrayList<>();
    for (Object object : layer) {
      boolean otherThread = depth > 0 && object instanceof Thread;
      if (seen.size() < MOST_OBJECTS && !otherThread && isWorthOpening(object)) {
        open(object, next);
      }
    }
    return next;
  }

  private void open(Object object, List<Object> next) {
    if (!seen.add(object)) {
      return;
    } else if (object instanceof Object[] array) {
      for (Object element : array) {
        addIfPresent(next, element);
      }
      return;
    }
    References.addTo(next, object);
    Class<?> type = object.getClass();
    if (followsCode && Classes.isLambda(type)) {
      follow(type, CallGraphSummary.LAMBDA, next);
    } else if (followsCode && type.getClassLoader() != null) {
      // The list grows while it is walked.
      for (int i = 0; i < openCalls.size(); i++) {
        if (openCalls.get(i).type().isInstance(object)) {
          follow(type, openCalls.get(i).name(), next);
        }
      }
    }
  }

  private void follow(Class<?> type, String method, List<Object> next) {
    CallGraphSummary reach =
        mayRead ? CallGraphSummary.of(type, method) : CallGraphSummary.ifKnown(type, method);
    if (reach == null) {
      incomplete = true;
      return;
    }
    signals |= reach.signals;
    for (Field field : reach.statics) {
      addIfPresent(next, References.staticValue(field));
    }
    for (int i = 0; i < reach.openCalls.size() && openCalls.size() < MOST_OPEN_CALLS; i++) {
      openCalls.add(reach.openCalls.get(i));
    }
  }

  private static void addIfPresent(List<Object> objects, @Nullable Object object) {
    if (object != null) {
      objects.add(object);
    }
  }

  /**
   * The program's own objects, the JDK's wrappers around work, and small containers. What is in a
   * queue is not yet the task's.
   */
  private static boolean isWorthOpening(Object object) {
    if (object instanceof Object[] array) {
      return array.length <= LONGEST_ARRAY;
    } else if (object.getClass().getClassLoader() != null) {
      return !(object instanceof ClassLoader);
    }
    return object instanceof Runnable
        || object instanceof Callable
        || object instanceof ForkJoinTask
        || object instanceof AtomicReference
        || object instanceof Optional
        || object instanceof Map
        || object instanceof Map.Entry
        || (object instanceof List && !(object instanceof Queue));
  }
}
