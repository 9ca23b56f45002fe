package dev.sponsor.agent.analysis;

import dev.sponsor.agent.bytecode.RawMethod;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Finds the code that pushed an instruction's operands, by walking back and counting stack slots.
 *
 * <p>It understands expressions as compilers lay them out, and can be misled by other code. Use it
 * to choose among edits that are all valid, never to make one valid.
 */
public final class OperandFinder {
  public static final int UNKNOWN = -1;

  /**
   * What each opcode does to the stack's height, plus 4, twenty to a line. The entries for
   * constants, fields and calls, which depend on the operand, are not used.
   */
  private static final String GROWTH =
      "45555555566555665555"
          + "65656555556666555566"
          + "66555534343333323233"
          + "33322223333222233331"
          + "01011113255566643232"
          + "32323232323232324444"
          + "33333332323245453344"
          + "55343444133113333332"
          + "22222224543332323444"
          + "44444445444344334433";

  private OperandFinder() {}

  /** The number of slots that a call's arguments take, without its receiver. */
  public static int argumentSlots(String descriptor) {
    return (Type.getArgumentsAndReturnSizes(descriptor) >> 2) - 1;
  }

  /**
   * The position of the first instruction of the code that pushes the top {@code slots} slots
   * before {@code position}, or {@link #UNKNOWN}.
   */
  public static int start(RawMethod code, int position, int slots) {
    if (slots == 0) {
      return position;
    }
    // The slots still to be accounted for on arrival at each position that the walk has passed.
    int[] owedAt = new int[Math.min(position, 256) + 1];
    owedAt[0] = slots;
    int owed = slots;
    int unexplainedJoins = 0;
    for (int back = 1; back < owedAt.length; back++) {
      int at = position - back;
      if (code.isJoin(at + 1)) {
        unexplainedJoins++;
      }
      for (int target : code.targets(at)) {
        if (target <= at || target > position) {
          return UNKNOWN;
        }
        // A conditional expression: what is owed here is what is owed where the jump lands.
        owed = owedAt[position - target];
        unexplainedJoins -= isFirstJumpTo(code, at, target, owedAt.length - back) ? 1 : 0;
      }
      owed -= growth(code, at);
      owedAt[back] = owed;
      if (owed <= 0 && unexplainedJoins <= 0) {
        return owed == 0 ? at : UNKNOWN;
      }
    }
    return UNKNOWN;
  }

  private static boolean isFirstJumpTo(RawMethod code, int jump, int target, int reach) {
    for (int at = jump - 1; at > jump - reach; at--) {
      for (int other : code.targets(at)) {
        if (other == target) {
          return false;
        }
      }
    }
    return true;
  }

  private static int growth(RawMethod code, int position) {
    int opcode = code.opcode(position);
    if (opcode >= Opcodes.INVOKEVIRTUAL && opcode <= Opcodes.INVOKEDYNAMIC) {
      boolean hasReceiver = opcode != Opcodes.INVOKESTATIC && opcode != Opcodes.INVOKEDYNAMIC;
      return growthOfCall(code.member(position).descriptor()) - (hasReceiver ? 1 : 0);
    }
    if (opcode >= Opcodes.GETSTATIC && opcode <= Opcodes.PUTFIELD) {
      int size = Type.getType(code.member(position).descriptor()).getSize();
      boolean reads = opcode == Opcodes.GETSTATIC || opcode == Opcodes.GETFIELD;
      return (reads ? size : -size) - (opcode >= Opcodes.GETFIELD ? 1 : 0);
    }
    if (opcode == Opcodes.LDC) {
      return code.loadsWideConstant(position) ? 2 : 1;
    }
    if (opcode == Opcodes.MULTIANEWARRAY) {
      return 1 - (code.owner.bytes[code.operandAt(position) + 2] & 0xff);
    }
    return GROWTH.charAt(opcode) - '4';
  }

  private static int growthOfCall(String descriptor) {
    return (Type.getArgumentsAndReturnSizes(descriptor) & 3) - argumentSlots(descriptor);
  }
}
