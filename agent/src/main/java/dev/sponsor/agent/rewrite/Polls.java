package dev.sponsor.agent.rewrite;

import java.util.Arrays;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodInsnNode;

/** Places the polls at which a thread gives way to a more urgent one. */
final class Polls {
  private Polls() {}

  /**
   * Polls at the start of a task, in loops, in recursion, and after a release.
   *
   * @param recursiveCallees the name and descriptor, joined, of the methods of this class whose
   *     call from here closes a cycle
   */
  static void add(MethodBody body, Handlers handlers, Set<String> recursiveCallees) {
    if (startsTask(body)) {
      body.atEntry(Hook.POLL.call());
    }
    inLoops(body, handlers);
    if (!recursiveCallees.isEmpty()) {
      inRecursion(body, recursiveCallees);
    }
    for (int i : body.listedCalls) {
      // A release may end a sponsorship, and wake the thread that lent its priority.
      if (body.call(i) == Call.UNLOCK || body.call(i) == Call.SEMAPHORE_RELEASE) {
        body.after(i, Hook.POLL.call());
      }
    }
  }

  private static boolean startsTask(MethodBody body) {
    String name = body.method.name;
    String descriptor = body.method.desc;
    return !body.is(Opcodes.ACC_STATIC | Opcodes.ACC_BRIDGE)
        && ((name.equals("run") && descriptor.equals("()V"))
            || (name.equals("call") && descriptor.startsWith("()")));
  }

  private static void inLoops(MethodBody body, Handlers handlers) {
    int[] loopEnds = findLoops(body);
    boolean[] inArrayLoop = new boolean[loopEnds.length];
    for (int end : body.jumps) {
      for (int head : body.targets(end)) {
        if (head < end && loopEnds[head] == end && ArrayLoop.spans(body, loopEnds, head)) {
          Arrays.fill(inArrayLoop, head, end + 1, true);
        }
      }
    }
    boolean[] polledAtHead = new boolean[loopEnds.length];
    for (int i : body.jumps) {
      for (int head : body.targets(i)) {
        if (!isBackEdge(body, i, head) || inArrayLoop[head] || polledAtHead[head]) {
          continue;
        }
        if (!inArrayLoop[i] && handlers.allowsCallAt(i)) {
          body.before(i, Hook.POLL.call());
          break;
        }
        // Compilers let an inner loop's test jump straight to the head of the outer loop. A poll
        // before that jump would run in every round of the inner one.
        polledAtHead[head] = true;
        atHead(body, handlers, body.instructionFrom(head));
      }
    }
  }

  /** For each position, the last jump back to it, or 0. */
  private static int[] findLoops(MethodBody body) {
    int[] loopEnds = new int[body.code.length];
    for (int i : body.jumps) {
      for (int target : body.targets(i)) {
        if (isBackEdge(body, i, target)) {
          loopEnds[target] = i;
        }
      }
    }
    return loopEnds;
  }

  private static boolean isBackEdge(MethodBody body, int jump, int target) {
    return target < jump && body.code[jump].getOpcode() != Opcodes.JSR;
  }

  private static void atHead(MethodBody body, Handlers handlers, int first) {
    if (!handlers.allowsCallAt(first)) {
      return;
    }
    // Frames know an uninitialised object by the label of its NEW, so those two stay together.
    if (body.code[first].getOpcode() == Opcodes.NEW) {
      body.after(first, Hook.POLL.call());
    } else {
      body.before(first, Hook.POLL.call());
    }
  }

  /** Polls at the calls and not at the entry, so the leaves, which are most calls, pay nothing. */
  private static void inRecursion(MethodBody body, Set<String> recursiveCallees) {
    boolean polled = false;
    for (int i = 0; i < body.code.length; i++) {
      if (body.isJoin(i)) {
        polled = false;
      } else if (!polled
          && body.code[i] instanceof MethodInsnNode call
          && call.owner.equals(body.owner.internalName())
          && recursiveCallees.contains(call.name + call.desc)) {
        body.before(i, Hook.POLL.call());
        polled = true;
      }
    }
  }
}
