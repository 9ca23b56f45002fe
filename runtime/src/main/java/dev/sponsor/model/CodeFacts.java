package dev.sponsor.model;

import dev.sponsor.heap.WeakIndex;
import dev.sponsor.jdk.Classes;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * What the rewriter has learnt of one class loader and its classes. Only the loader refers to it,
 * so it goes when they are unloaded. Only threads that are loading a class write it, and they are
 * pinned.
 */
public final class CodeFacts {
  // A stack frame does not tell its loader.
  private static final WeakIndex<CodeFacts> WITH_SPIN_LOOPS = new WeakIndex<>(Integer.MAX_VALUE);

  private final Sites sites = new Sites();
  private final Map<String, String> spinLoops = new ConcurrentHashMap<>();
  private final Map<String, Integer> signals = new ConcurrentHashMap<>();
  private volatile @Nullable Boolean seesHooks;

  private volatile @Nullable Class<?> resultAdapter;

  private CodeFacts() {}

  /** The facts about a loader's classes. */
  public static CodeFacts of(ClassLoader loader) {
    Map<Object, Object> values = Classes.valuesOf(loader);
    Object facts = values.get(CodeFacts.class);
    if (facts == null) {
      values.putIfAbsent(CodeFacts.class, new CodeFacts());
      return of(loader);
    }
    return (CodeFacts) facts;
  }

  /** The numbers of their source lines. */
  public Sites sites() {
    return sites;
  }

  /** Whether the loader lets its classes call the hooks, if it has been asked. */
  public @Nullable Boolean seesHooks() {
    return seesHooks;
  }

  /** Notes the loader's answer. */
  public void noteSeesHooks(boolean sees) {
    seesHooks = sees;
  }

  /** The class that gives a priority to the deferred results that the loader defines, if any. */
  public @Nullable Class<?> resultAdapter() {
    return resultAdapter;
  }

  /** Names that class. */
  public void setResultAdapter(Class<?> adapter) {
    resultAdapter = adapter;
  }

  /** Notes that a line of a method is part of a loop that only waits, which begins at a site. */
  public synchronized void noteSpinLoop(String type, String method, int line, String loop) {
    if (spinLoops.isEmpty()) {
      WITH_SPIN_LOOPS.add(this);
    }
    spinLoops.put(type + "." + method + ":" + line, loop);
  }

  /** Where such a loop begins, if one of the innermost {@code depth} frames is in one. */
  public static @Nullable String spinLoopIn(StackTraceElement[] stack, int depth) {
    Iterable<CodeFacts> loaders = WITH_SPIN_LOOPS.all();
    for (int i = 0; i < Math.min(stack.length, depth); i++) {
      String line =
          stack[i].getClassName() + "." + stack[i].getMethodName() + ":" + stack[i].getLineNumber();
      for (CodeFacts facts : loaders) {
        String loop = facts.spinLoops.get(line);
        if (loop != null) {
          return loop;
        }
      }
    }
    return null;
  }

  /** Notes that a class makes a kind of signalling call. */
  public void noteSignal(String type, int kind) {
    signals.put(type, signals.getOrDefault(type, 0) | kind);
  }

  /**
   * The kinds of signalling call in a class; for a lambda's, in the class that it is written in.
   */
  public static int signalsOf(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    if (loader == null
        || !(Classes.valuesOf(loader).get(CodeFacts.class) instanceof CodeFacts facts)) {
      return 0;
    }
    String name = type.getName();
    int lambda = name.indexOf("$$Lambda");
    return facts.signals.getOrDefault(lambda < 0 ? name : name.substring(0, lambda), 0);
  }
}
