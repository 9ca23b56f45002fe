package dev.sponsor.hazard;

import dev.sponsor.jdk.OwnClasses;
import dev.sponsor.model.Sites;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Picks the frames of a stack that a reader can act on. */
public final class ProgramFrames {
  private static final List<String> NOT_THE_PROGRAM = List.of("java.", "jdk.", "sun.", "com.sun.");

  private static final List<String> PARKING =
      List.of(
          "java.lang.",
          "jdk.internal.",
          "java.util.concurrent.locks.LockSupport",
          "java.util.concurrent.locks.AbstractQueued");

  private ProgramFrames() {}

  /** The innermost line that is the program's; failing that, the synchronizer's. */
  public static @Nullable String line(List<StackTraceElement> stack) {
    int own = firstOwn(stack);
    if (own < stack.size()) {
      return Sites.lineOf(stack.get(own));
    }
    return stack.stream()
        .filter(frame -> PARKING.stream().noneMatch(frame.getClassName()::startsWith))
        .findFirst()
        .or(() -> stack.stream().findFirst())
        .map(Sites::lineOf)
        .orElse(null);
  }

  /** The line that called it; if it is in a library, the line that called the library. */
  static @Nullable String caller(List<StackTraceElement> stack) {
    List<StackTraceElement> own = stack.stream().filter(ProgramFrames::isOwn).toList();
    if (own.size() < 2) {
      return null;
    }
    String vendor = vendor(own.getFirst());
    return Sites.lineOf(
        own.stream().filter(frame -> !vendor(frame).equals(vendor)).findFirst().orElse(own.get(1)));
  }

  /** The JDK's method that the program called, such as {@code ArrayBlockingQueue.put}. */
  static @Nullable String call(List<StackTraceElement> stack) {
    int own = firstOwn(stack);
    if (own == 0 || own == stack.size()) {
      return null;
    }
    String type = stack.get(own - 1).getClassName();
    return type.substring(type.lastIndexOf('.') + 1) + "." + stack.get(own - 1).getMethodName();
  }

  /** Tells whether a thread has stopped in a method that another thread is further into. */
  static boolean follows(List<StackTraceElement> follower, List<StackTraceElement> leader) {
    int own = firstOwn(follower);
    if (own == follower.size()) {
      return false;
    }
    StackTraceElement stop = follower.get(own);
    return leader.stream()
        .anyMatch(
            frame ->
                frame.getClassName().equals(stop.getClassName())
                    && frame.getMethodName().equals(stop.getMethodName()));
  }

  private static int firstOwn(List<StackTraceElement> stack) {
    int index = 0;
    while (index < stack.size() && !isOwn(stack.get(index))) {
      index++;
    }
    return index;
  }

  private static boolean isOwn(StackTraceElement frame) {
    String type = frame.getClassName();
    boolean agent = OwnClasses.isApi(type) || OwnClasses.isRuntime(type);
    // A lambda's own class is hidden, and has no source.
    return !agent && !type.contains("/") && NOT_THE_PROGRAM.stream().noneMatch(type::startsWith);
  }

  /** The first two parts of the package's name. */
  private static String vendor(StackTraceElement frame) {
    String type = frame.getClassName();
    int first = type.indexOf('.');
    int second = type.indexOf('.', first + 1);
    return type.substring(0, Math.max(Math.max(first, second), 0));
  }
}
