package dev.sponsor.agent.rewrite;

import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;

/**
 * Finds the code that pushed an instruction's operands, by walking back and counting stack slots.
 *
 * <p>It understands expressions as compilers lay them out, and can be misled by other code. Use it
 * to choose among edits that are all valid, never to make one valid.
 */
final class Operands {
  static final int UNKNOWN = -1;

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

  private Operands() {}

  /** The number of slots that a call's arguments take, without its receiver. */
  static int argumentSlots(String descriptor) {
    return (Type.getArgumentsAndReturnSizes(descriptor) >> 2) - 1;
  }

  /**
   * The position of the first instruction of the code that pushes the top {@code slots} slots
   * before {@code position}, or {@link #UNKNOWN}.
   */
  static int start(MethodBody body, int position, int slots) {
    if (slots == 0) {
      return position;
    }
    // The slots still to be accounted for on arrival at each position that the walk has passed.
    int[] owedAt = new int[Math.min(position, 256) + 1];
    int owed = slots;
    int unexplainedJoins = 0;
    for (int back = 1; back < owedAt.length; back++) {
      int at = position - back;
      if (body.isJoin(at)) {
        unexplainedJoins++;
      }
      for (int target : body.targets(at)) {
        if (target < at || target > position) {
          return UNKNOWN;
        }
        // A conditional expression: what is owed here is what is owed where the jump lands.
        owed = owedAt[position - target];
        unexplainedJoins -= isFirstJumpTo(body, at, target, owedAt.length - back) ? 1 : 0;
      }
      owed -= growth(body.code[at]);
      owedAt[back] = owed;
      if (owed <= 0 && unexplainedJoins <= 0) {
        return owed == 0 ? at : UNKNOWN;
      }
    }
    return UNKNOWN;
  }

  private static boolean isFirstJumpTo(MethodBody body, int jump, int target, int reach) {
    for (int at = jump - 1; at > jump - reach; at--) {
      for (int other : body.targets(at)) {
        if (other == target) {
          return false;
        }
      }
    }
    return true;
  }

  private static int growth(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    if (opcode < 0) {
      return 0;
    }
    if (instruction instanceof MethodInsnNode call) {
      return growthOfCall(call.desc) - (opcode == Opcodes.INVOKESTATIC ? 0 : 1);
    }
    if (instruction instanceof InvokeDynamicInsnNode call) {
      return growthOfCall(call.desc);
    }
    if (instruction instanceof FieldInsnNode field) {
      int size = Type.getType(field.desc).getSize();
      boolean reads = opcode == Opcodes.GETSTATIC || opcode == Opcodes.GETFIELD;
      return (reads ? size : -size) - (opcode >= Opcodes.GETFIELD ? 1 : 0);
    }
    if (instruction instanceof LdcInsnNode constant) {
      if (constant.cst instanceof ConstantDynamic dynamic) {
        return dynamic.getSize();
      }
      return constant.cst instanceof Long || constant.cst instanceof Double ? 2 : 1;
    }
    if (instruction instanceof MultiANewArrayInsnNode array) {
      return 1 - array.dims;
    }
    return GROWTH.charAt(opcode) - '4';
  }

  private static int growthOfCall(String descriptor) {
    return (Type.getArgumentsAndReturnSizes(descriptor) & 3) - argumentSlots(descriptor);
  }
}
