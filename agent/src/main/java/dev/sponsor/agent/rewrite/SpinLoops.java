package dev.sponsor.agent.rewrite;

import dev.sponsor.model.CodeFacts;
import dev.sponsor.model.Sites;
import java.util.BitSet;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Notes the loops that only wait, so that a thread that spins can be told from one that computes.
 *
 * <p>Such a loop reads something that another thread can change, writes nothing, and carries
 * nothing from one round to the next but a count of the rounds. It changes no code.
 */
final class SpinLoops {
  private static final int LONGEST = 96;

  private static final Set<String> PAUSES = Set.of("onSpinWait", "yield", "nanoTime");
  private static final Set<String> ATTEMPTS =
      Set.of("compareAndSet", "weakCompareAndSet", "getAndSet", "getAcquire", "getVolatile");
  private static final Set<String> QUERIES =
      Set.of("get", "getAsBoolean", "getCount", "size", "peek", "poll", "tryLock", "tryAcquire");

  private SpinLoops() {}

  static void note(MethodBody body) {
    for (int end : body.jumps) {
      for (int head : body.targets(end)) {
        if (head < end && end - head <= LONGEST && onlyWaits(body.code, head, end)) {
          note(body, head, end);
        }
      }
    }
  }

  private static void note(MethodBody body, int head, int end) {
    String type = body.owner.internalName().replace('/', '.');
    int first = body.instructionFrom(head);
    String loop = String.valueOf(Sites.line(body.site(first)));
    for (int i = end; i >= 0; i--) {
      if (body.code[i] instanceof LineNumberNode number) {
        CodeFacts.noteSpinLoop(type, body.method.name, number.line, loop);
        if (i < first) {
          return;
        }
      }
    }
  }

  private static boolean onlyWaits(AbstractInsnNode[] code, int head, int end) {
    boolean reads = false;
    for (int i = head; i <= end; i++) {
      int opcode = code[i].getOpcode();
      if (code[i] instanceof MethodInsnNode call) {
        boolean pause = PAUSES.contains(call.name);
        if (!pause && !isQuery(call)) {
          return false;
        }
        reads |= !pause;
      } else if (opcode == Opcodes.GETFIELD || opcode == Opcodes.GETSTATIC) {
        reads = true;
      } else if (!isInert(opcode)) {
        return false;
      }
    }
    return reads && !carriesState(code, head, end);
  }

  private static boolean isQuery(MethodInsnNode call) {
    return ATTEMPTS.contains(call.name)
        || (call.desc.startsWith("()")
            && (QUERIES.contains(call.name) || call.name.startsWith("is")));
  }

  /** Labels, constants, locals, the stack, sums, comparisons, jumps and casts. */
  private static boolean isInert(int opcode) {
    return opcode <= Opcodes.ALOAD
        || (opcode >= Opcodes.ISTORE && opcode <= Opcodes.ASTORE)
        || (opcode >= Opcodes.POP && opcode <= Opcodes.LADD)
        || opcode == Opcodes.LSUB
        || opcode == Opcodes.IINC
        || (opcode >= Opcodes.LCMP && opcode <= Opcodes.GOTO)
        || opcode == Opcodes.CHECKCAST
        || opcode == Opcodes.INSTANCEOF
        || opcode == Opcodes.IFNULL
        || opcode == Opcodes.IFNONNULL;
  }

  /** Tells whether a round reads a local that the round before it wrote. */
  private static boolean carriesState(AbstractInsnNode[] code, int head, int end) {
    BitSet readFirst = new BitSet();
    BitSet assigned = new BitSet();
    BitSet changed = new BitSet();
    for (int i = head; i <= end; i++) {
      if (code[i] instanceof IincInsnNode increment) {
        changed.set(increment.var);
      } else if (code[i] instanceof VarInsnNode local) {
        if (countsUp(code, i, end)) {
          changed.set(local.var);
          i += 3;
        } else if (local.getOpcode() >= Opcodes.ISTORE) {
          assigned.set(local.var);
          changed.set(local.var);
        } else if (!assigned.get(local.var)) {
          readFirst.set(local.var);
        }
      }
    }
    return readFirst.intersects(changed);
  }

  /** Tells whether the four instructions from there add one to a long local. */
  private static boolean countsUp(AbstractInsnNode[] code, int at, int end) {
    return at + 3 <= end
        && code[at].getOpcode() == Opcodes.LLOAD
        && code[at + 1].getOpcode() == Opcodes.LCONST_1
        && code[at + 2].getOpcode() == Opcodes.LADD
        && code[at + 3] instanceof VarInsnNode store
        && store.var == ((VarInsnNode) code[at]).var;
  }
}
