package dev.sponsor.model;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * What the rewriter has read in the program's code, for the detectors of hazards. It is keyed by
 * name, so it keeps no class alive. Only threads that are loading a class write it, and they are
 * pinned.
 */
public final class CodeFacts {
  private static final Map<String, String> SPIN_LOOPS = new ConcurrentHashMap<>();
  private static final Map<String, Integer> SIGNALS = new ConcurrentHashMap<>();

  private CodeFacts() {}

  /** Notes that a line of a method is part of a loop that only waits, which begins at a site. */
  public static void noteSpinLoop(String type, String method, int line, String loop) {
    SPIN_LOOPS.put(type + "." + method + ":" + line, loop);
  }

  /** Where that loop begins, if the frame is in one. */
  public static @Nullable String spinLoopAt(StackTraceElement frame) {
    return SPIN_LOOPS.get(
        frame.getClassName() + "." + frame.getMethodName() + ":" + frame.getLineNumber());
  }

  /** Notes that a class makes a kind of signalling call. */
  public static void noteSignal(String type, int kind) {
    SIGNALS.put(type, SIGNALS.getOrDefault(type, 0) | kind);
  }

  /**
   * The kinds of signalling call in a class; for a lambda's, in the class that it is written in.
   */
  public static int signalsOf(Class<?> type) {
    String name = type.getName();
    int lambda = name.indexOf("$$Lambda");
    return SIGNALS.getOrDefault(lambda < 0 ? name : name.substring(0, lambda), 0);
  }
}
