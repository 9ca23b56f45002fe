package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.ArrayLoop;
import dev.sponsor.agent.analysis.CallKind;
import dev.sponsor.agent.analysis.SafeCallPositions;
import dev.sponsor.agent.bytecode.RawMethod;
import java.util.Arrays;
import org.objectweb.asm.Opcodes;

/** Places the polls at which a thread gives way to a more urgent one. */
final class PollInserter {
  private PollInserter() {}

  /**
   * Polls at the start of a task, in loops, in recursion, and after a release.
   *
   * @param recursiveCallees the numbers of the methods whose call from here closes a cycle
   */
  static void add(MethodBody body, SafeCallPositions handlers, int[] recursiveCallees) {
    if (startsTask(body.code)) {
      Hook.POLL.call(body.atEntry());
    }
    inLoops(body, handlers);
    if (recursiveCallees.length > 0) {
      inRecursion(body, recursiveCallees);
    }
    for (int i : body.listedCalls) {
      // A release may end a sponsorship, and wake the thread that lent its priority.
      if (body.call(i) == CallKind.UNLOCK || body.call(i) == CallKind.SEMAPHORE_RELEASE) {
        Hook.POLL.call(body.edits.after(i));
      }
    }
  }

  private static boolean startsTask(RawMethod method) {
    return !method.is(Opcodes.ACC_STATIC | Opcodes.ACC_BRIDGE)
        && ((method.isNamed("run") && method.descriptor().equals("()V"))
            || (method.isNamed("call") && method.descriptor().startsWith("()")));
  }

  private static void inLoops(MethodBody body, SafeCallPositions handlers) {
    RawMethod code = body.code;
    int[] loopEnds = findLoops(code);
    if (loopEnds.length == 0) {
      return;
    }
    boolean[] inArrayLoop = new boolean[code.length];
    for (int end : code.jumps) {
      for (int head : code.targets(end)) {
        if (head < end && loopEnds[head] == end && ArrayLoop.spans(code, loopEnds, head)) {
          Arrays.fill(inArrayLoop, head, end + 1, true);
        }
      }
    }
    boolean[] polledAtHead = new boolean[code.length];
    for (int i : code.jumps) {
      for (int head : code.targets(i)) {
        if (!isBackEdge(code, i, head) || inArrayLoop[head] || polledAtHead[head]) {
          continue;
        }
        Hook poll = callsBetween(code, head, loopEnds[head]) ? Hook.POLL : Hook.POLL_OWN;
        if (!inArrayLoop[i] && handlers.allowsCallAt(i)) {
          poll.call(body.edits.before(i));
          break;
        }
        // Compilers let an inner loop's test jump straight to the head of the outer loop. A poll
        // before that jump would run in every round of the inner one.
        polledAtHead[head] = true;
        if (handlers.allowsCallAt(head)) {
          poll.call(body.edits.before(head));
        }
      }
    }
  }

  /** For each position, the last jump back to it, or 0. It is empty if there is no loop. */
  private static int[] findLoops(RawMethod code) {
    int[] loopEnds = RawMethod.NONE;
    for (int i : code.jumps) {
      for (int target : code.targets(i)) {
        if (isBackEdge(code, i, target)) {
          loopEnds = loopEnds.length == 0 ? new int[code.length] : loopEnds;
          loopEnds[target] = i;
        }
      }
    }
    return loopEnds;
  }

  private static boolean callsBetween(RawMethod code, int first, int last) {
    for (int call : code.calls) {
      if (call >= first && call <= last) {
        return true;
      }
    }
    return false;
  }

  private static boolean isBackEdge(RawMethod code, int jump, int target) {
    return target <= jump && code.opcode(jump) != Opcodes.JSR;
  }

  /** Polls at the calls and not at the entry, so the leaves, which are most calls, pay nothing. */
  private static void inRecursion(MethodBody body, int[] recursiveCallees) {
    boolean polled = false;
    for (int i = 0; i < body.code.length; i++) {
      polled &= !body.code.isJoin(i);
      if (!polled && body.code.isCall(i) && callsAny(body.code, i, recursiveCallees)) {
        Hook.POLL.call(body.edits.before(i));
        polled = true;
      }
    }
  }

  private static boolean callsAny(RawMethod code, int call, int[] methods) {
    int signature = code.owner.ownSignature(code.operandAt(call));
    for (int method : methods) {
      if (signature == code.owner.s4(code.owner.nameAt(method))) {
        return true;
      }
    }
    return false;
  }
}
