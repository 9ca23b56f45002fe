package dev.sponsor.agent.analysis;

import dev.sponsor.agent.bytecode.MemberRef;
import dev.sponsor.agent.bytecode.RawMethod;
import dev.sponsor.agent.bytecode.RawMethod.Range;
import org.objectweb.asm.Opcodes;

/**
 * Recognises the loops that go without a poll: innermost ones that count an int through an array or
 * something like one, and in a nest of three or more the level above those too.
 *
 * <p>The JIT unrolls and vectorises these, which a poll would prevent, and the data's size bounds
 * how long they run. Every round must both step the counter and test it, so no spin loop qualifies.
 */
public final class ArrayLoop {
  private final RawMethod code;
  private final int head;
  private final int end;

  private ArrayLoop(RawMethod code, int head, int end) {
    this.code = code;
    this.head = head;
    this.end = end;
  }

  /**
   * Tells whether the loop that starts at {@code head} is such a loop.
   *
   * @param loopEnds for each position, the last jump back to it, or 0
   */
  public static boolean spans(RawMethod code, int[] loopEnds, int head) {
    ArrayLoop loop = new ArrayLoop(code, head, loopEnds[head]);
    return loop.doesOnlyArrayWork()
        && (loop.isInnermost(loopEnds) || loop.isMiddleOfNest(loopEnds))
        && !loop.holdsHandler()
        && loop.isCounted();
  }

  private boolean isInnermost(int[] loopEnds) {
    for (int i = head + 1; i <= end; i++) {
      if (loopEnds[i] != 0) {
        return false;
      }
    }
    return true;
  }

  /** Tells whether it holds only innermost array loops, and lies in a loop that has a poll. */
  private boolean isMiddleOfNest(int[] loopEnds) {
    for (int i = head + 1; i <= end; i++) {
      if (loopEnds[i] != 0) {
        ArrayLoop inner = new ArrayLoop(code, i, loopEnds[i]);
        if (inner.end > end || !inner.isInnermost(loopEnds) || !inner.isCounted()) {
          return false;
        }
      }
    }
    for (int i = 0; i < head; i++) {
      if (loopEnds[i] > end) {
        return true;
      }
    }
    return false;
  }

  private boolean doesOnlyArrayWork() {
    boolean touchesData = false;
    // Code that leads straight to a throw or a return runs once, so it may do anything.
    boolean leaving = false;
    for (int i = end; i >= head; i--) {
      int opcode = code.opcode(i);
      if (code.targets(i).length > 0) {
        leaving = false;
      } else if (leaving || !code.fallsThrough(i)) {
        leaving = true;
      } else if (code.isCall(i)) {
        MemberRef call = code.member(i);
        if (IntrinsicCalls.touchesElement(call)) {
          touchesData = true;
        } else if (!IntrinsicCalls.isCheap(opcode, call)) {
          return false;
        }
      } else if (isCostly(opcode)) {
        return false;
      } else {
        touchesData |=
            (opcode >= Opcodes.IALOAD && opcode <= Opcodes.SALOAD)
                || (opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE);
      }
    }
    return touchesData;
  }

  private static boolean isCostly(int opcode) {
    return opcode == Opcodes.INVOKEDYNAMIC
        || opcode == Opcodes.MONITORENTER
        || opcode == Opcodes.NEWARRAY
        || opcode == Opcodes.ANEWARRAY
        || opcode == Opcodes.MULTIANEWARRAY;
  }

  private boolean holdsHandler() {
    for (Range range : code.ranges) {
      if (contains(range.handler())) {
        return true;
      }
    }
    return false;
  }

  private boolean isCounted() {
    for (int i = head; i <= end; i++) {
      int opcode = code.opcode(i);
      if (opcode < Opcodes.IFEQ || opcode > Opcodes.IF_ICMPLE || !mayLeave(i)) {
        continue;
      }
      int right = OperandFinder.start(code, i, 1);
      int left =
          opcode >= Opcodes.IF_ICMPEQ ? OperandFinder.start(code, i, 2) : OperandFinder.UNKNOWN;
      if (isCounter(sumOn(right, i)) || isCounter(sumOn(left, right))) {
        boolean[] test = new boolean[end - head + 1];
        test[i - head] = true;
        if (everyRoundPasses(test)) {
          return true;
        }
      }
    }
    return false;
  }

  private boolean mayLeave(int jump) {
    return jump == end || !contains(code.targets(jump)[0]);
  }

  /**
   * If the code in this range is an int local, plus or minus anything, returns the local, and
   * otherwise -1.
   */
  private int sumOn(int from, int to) {
    if (from < head || code.opcode(from) != Opcodes.ILOAD) {
      return -1;
    }
    int last = to - 1;
    while (code.opcode(last) == Opcodes.IINC) {
      last--;
    }
    int opcode = code.opcode(last);
    if (last == from) {
      return code.local(from);
    }
    boolean isSum = opcode == Opcodes.IADD || opcode == Opcodes.ISUB;
    return isSum ? sumOn(from, OperandFinder.start(code, last, 1)) : -1;
  }

  /** Tells whether every round steps the local, and nothing else in the loop assigns it. */
  private boolean isCounter(int local) {
    if (local < 0) {
      return false;
    }
    boolean[] steps = new boolean[end - head + 1];
    for (int i = head; i <= end; i++) {
      int opcode = code.opcode(i);
      if (opcode == Opcodes.IINC && code.local(i) == local) {
        steps[i - head] = true;
      } else if (opcode == Opcodes.ISTORE && code.local(i) == local) {
        if (sumOn(OperandFinder.start(code, i, 1), i) != local) {
          return false;
        }
        steps[i - head] = true;
      }
    }
    return everyRoundPasses(steps);
  }

  /** One pass is enough, because a jump goes forward, or back to code that has been passed. */
  private boolean everyRoundPasses(boolean[] marked) {
    boolean[] reachedUnmarked = new boolean[marked.length + 1];
    reachedUnmarked[0] = true;
    for (int i = head; i <= end; i++) {
      if (!reachedUnmarked[i - head] || marked[i - head]) {
        continue;
      }
      for (int target : code.targets(i)) {
        if (target == head) {
          return false;
        }
        if (contains(target)) {
          reachedUnmarked[target - head] = true;
        }
      }
      reachedUnmarked[i - head + 1] |= code.fallsThrough(i);
    }
    return true;
  }

  private boolean contains(int position) {
    return head <= position && position <= end;
  }
}
