package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.bytecode.MemberRef;
import dev.sponsor.agent.bytecode.RawMethod;
import dev.sponsor.model.Sites;
import java.util.BitSet;
import java.util.Set;
import org.objectweb.asm.Opcodes;

/**
 * Notes the loops that only wait, so that a thread that spins can be told from one that computes.
 *
 * <p>Such a loop reads something that another thread can change, writes nothing, and carries
 * nothing from one round to the next but a count of the rounds. It changes no code.
 */
final class SpinLoopFinder {
  private static final int LONGEST = 96;

  private static final Set<String> PAUSES = Set.of("onSpinWait", "yield", "nanoTime");
  private static final Set<String> ATTEMPTS =
      Set.of("compareAndSet", "weakCompareAndSet", "getAndSet", "getAcquire", "getVolatile");
  private static final Set<String> QUERIES =
      Set.of("get", "getAsBoolean", "getCount", "size", "peek", "poll", "tryLock", "tryAcquire");

  private SpinLoopFinder() {}

  static void note(MethodBody body) {
    for (int end : body.code.jumps) {
      for (int head : body.code.targets(end)) {
        if (head <= end && end - head <= LONGEST && onlyWaits(body.code, head, end)) {
          note(body, head, end);
        }
      }
    }
  }

  private static void note(MethodBody body, int head, int end) {
    String loop = String.valueOf(Sites.line(body.site(head)));
    int noted = 0;
    for (int i = head; i <= end; i++) {
      int line = body.code.line(i);
      if (line != noted) {
        body.facts.noteSpinLoop(body.className(), body.code.name(), line, loop);
        noted = line;
      }
    }
  }

  private static boolean onlyWaits(RawMethod code, int head, int end) {
    boolean reads = false;
    for (int i = head; i <= end; i++) {
      int opcode = code.opcode(i);
      if (code.isCall(i)) {
        MemberRef call = code.member(i);
        boolean pause = PAUSES.contains(call.name());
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

  private static boolean isQuery(MemberRef call) {
    return ATTEMPTS.contains(call.name())
        || (call.descriptor().startsWith("()")
            && (QUERIES.contains(call.name()) || call.name().startsWith("is")));
  }

  /** Constants, locals, the stack, sums, comparisons, jumps and casts. */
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
  private static boolean carriesState(RawMethod code, int head, int end) {
    BitSet readFirst = new BitSet();
    BitSet assigned = new BitSet();
    BitSet changed = new BitSet();
    for (int i = head; i <= end; i++) {
      int opcode = code.opcode(i);
      boolean stores = opcode >= Opcodes.ISTORE && opcode <= Opcodes.ASTORE;
      if (opcode == Opcodes.IINC) {
        changed.set(code.local(i));
      } else if (stores || (opcode >= Opcodes.ILOAD && opcode <= Opcodes.ALOAD)) {
        int local = code.local(i);
        if (countsUp(code, i, end)) {
          changed.set(local);
          i += 3;
        } else if (stores) {
          assigned.set(local);
          changed.set(local);
        } else if (!assigned.get(local)) {
          readFirst.set(local);
        }
      }
    }
    return readFirst.intersects(changed);
  }

  /** Tells whether the four instructions from there add one to a long local. */
  private static boolean countsUp(RawMethod code, int at, int end) {
    return at + 3 <= end
        && code.opcode(at) == Opcodes.LLOAD
        && code.opcode(at + 1) == Opcodes.LCONST_1
        && code.opcode(at + 2) == Opcodes.LADD
        && code.opcode(at + 3) == Opcodes.LSTORE
        && code.local(at + 3) == code.local(at);
  }
}
