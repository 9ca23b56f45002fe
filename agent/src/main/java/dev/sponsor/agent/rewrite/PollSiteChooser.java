package dev.sponsor.agent.rewrite;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Chooses the methods that get polls, from several stacks of a thread that reaches none.
 *
 * <p>Each class that is changed has to be compiled again, and a call that is under way goes on in
 * the interpreter. So it leaves alone the outer frames, which the stacks share, and takes the first
 * ones in which they differ: those are called often, and are not the hottest.
 */
final class PollSiteChooser {
  // The frame in which the stacks part may hold the long loop, so its callee is needed too.
  private static final int FRAMES_PER_STACK = 2;

  private PollSiteChooser() {}

  /**
   * The frames whose methods should get polls.
   *
   * @param eligible whether a frame's method may get polls, and has none yet
   */
  static List<StackTraceElement> choose(
      List<StackTraceElement[]> stacks, Predicate<StackTraceElement> eligible) {
    int shared = sharedFrames(stacks);
    Set<String> classes = new HashSet<>();
    for (StackTraceElement[] stack : stacks) {
      // The innermost loop is short, and a poll would keep the JIT from vectorising it.
      int parting = Math.max(stack.length - shared - 1, 1);
      int wanted = FRAMES_PER_STACK;
      for (int i = parting; i > 0 && i < stack.length && wanted > 0; i--) {
        wanted -= take(stack[i], eligible, classes);
      }
      for (int i = parting + 1; i < stack.length && wanted > 0 && parting == 1; i++) {
        wanted -= take(stack[i], eligible, classes);
      }
    }
    // A class that is changed anyway gets all the polls that it is known to need.
    List<StackTraceElement> frames = new ArrayList<>();
    for (StackTraceElement[] stack : stacks) {
      for (int i = 1; i < stack.length; i++) {
        if (classes.contains(stack[i].getClassName()) && eligible.test(stack[i])) {
          frames.add(stack[i]);
        }
      }
    }
    return frames;
  }

  private static int take(
      StackTraceElement frame, Predicate<StackTraceElement> eligible, Set<String> classes) {
    if (!eligible.test(frame)) {
      return 0;
    }
    classes.add(frame.getClassName());
    return 1;
  }

  /** How many of the outermost frames are at the same line in every stack. */
  private static int sharedFrames(List<StackTraceElement[]> stacks) {
    StackTraceElement[] first = stacks.get(0);
    int shared = first.length;
    for (StackTraceElement[] stack : stacks) {
      int same = 0;
      while (same < Math.min(shared, stack.length)
          && stack[stack.length - 1 - same].equals(first[first.length - 1 - same])) {
        same++;
      }
      shared = same;
    }
    return shared;
  }
}
