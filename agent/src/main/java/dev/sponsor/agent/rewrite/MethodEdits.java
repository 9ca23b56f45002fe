package dev.sponsor.agent.rewrite;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;

/**
 * Adds calls to hooks to a method that was read with its frames compressed.
 *
 * <p>No edit adds a local or a branch, so the method's own frames stay valid and no class is loaded
 * to compute new ones. The caller makes room on the operand stack.
 */
public final class MethodEdits {
  /**
   * The generated class that forwards to the runtime's hooks. It is in {@code java.lang} because
   * every class loader must delegate that package and every module reads it.
   */
  public static final String BRIDGE = "java/lang/SponsorHooks";

  private MethodEdits() {}

  /** A call to a hook. */
  public static MethodInsnNode hook(String name, String descriptor) {
    return new MethodInsnNode(Opcodes.INVOKESTATIC, BRIDGE, name, descriptor, false);
  }

  /** The instructions as a list. */
  public static InsnList code(AbstractInsnNode... instructions) {
    InsnList code = new InsnList();
    for (AbstractInsnNode instruction : instructions) {
      code.add(instruction);
    }
    return code;
  }

  /** Puts a copy of {@code code}, which holds no label, before every return. */
  public static void beforeReturns(MethodNode method, InsnList code) {
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (instruction.getOpcode() >= Opcodes.IRETURN && instruction.getOpcode() <= Opcodes.RETURN) {
        for (AbstractInsnNode added : code.toArray()) {
          method.instructions.insertBefore(instruction, added.clone(null));
        }
      }
    }
  }

  /**
   * Runs {@code code} when the method's present instructions throw, and then throws on. The code
   * can read no local. Not for constructors.
   *
   * @param framed whether the class file's version has stack map frames
   */
  public static void onThrow(MethodNode method, InsnList code, boolean framed) {
    LabelNode start = new LabelNode();
    LabelNode handler = new LabelNode();
    method.instructions.insert(start);
    method.instructions.add(handler);
    if (framed) {
      Object[] stack = {"java/lang/Throwable"};
      method.instructions.add(new FrameNode(Opcodes.F_FULL, 0, new Object[0], 1, stack));
    }
    // Stack: the exception.
    method.instructions.add(code);
    method.instructions.add(new InsnNode(Opcodes.ATHROW));
    // The type is "any": C1 and C2 refuse monitor code under a handler that names Throwable.
    method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
  }
}
