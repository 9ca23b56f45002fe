package dev.sponsor.agent.patch;

import static dev.sponsor.agent.rewrite.MethodEdits.code;
import static dev.sponsor.agent.rewrite.MethodEdits.hook;

import dev.sponsor.agent.rewrite.MethodEdits;
import java.util.Arrays;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** New ways out of a method. Each is a block at its end, so the method's own frames stay valid. */
final class Exits {
  private static final String OBJECT = "java/lang/Object";

  private Exits() {}

  /** Runs {@code code}, which may read {@code this}, when the method throws. */
  static void addOnThrow(String owner, MethodNode method, InsnList code) {
    AbstractInsnNode first = code.getFirst();
    MethodEdits.onThrow(method, code, true);
    if ((method.access & Opcodes.ACC_STATIC) == 0
        && first.getPrevious() instanceof FrameNode frame) {
      frame.local.add(owner);
    }
  }

  /** Returns what {@code code} pushes at the method's entry, unless that is null. */
  static void addShortCut(String owner, MethodNode method, InsnList code) {
    LabelNode exit = new LabelNode();
    // Stack: result.
    code.add(code(new InsnNode(Opcodes.DUP), new JumpInsnNode(Opcodes.IFNONNULL, exit)));
    code.add(new InsnNode(Opcodes.POP));
    method.instructions.insert(code);
    method.instructions.add(
        code(
            exit,
            new FrameNode(Opcodes.F_FULL, 1, new Object[] {owner}, 1, new Object[] {OBJECT}),
            new TypeInsnNode(Opcodes.CHECKCAST, Type.getReturnType(method.desc).getInternalName()),
            new InsnNode(Opcodes.ARETURN)));
  }

  /**
   * Lets the main loop of a queued synchronizer return after a park, if the lock was acquired on
   * its behalf meanwhile. It leaves the queue as a cancelled waiter does, and reports success.
   */
  static boolean addHandOff(String owner, MethodNode acquire, Bridge bridge) {
    LabelNode exit = new LabelNode();
    int interrupted = -1;
    boolean parks = false;
    for (AbstractInsnNode instruction : acquire.instructions.toArray()) {
      if (instruction instanceof MethodInsnNode call && call.name.startsWith("park")) {
        parks = true;
        acquire.instructions.insert(call, ifHandedOff(exit, bridge));
      } else if (instruction instanceof MethodInsnNode call && call.name.equals("cancelAcquire")) {
        // A park that threw may have been handed the lock too. Its handler starts by storing that.
        AbstractInsnNode store = startOfBlock(call);
        if (parks && store.getOpcode() == Opcodes.ASTORE) {
          acquire.instructions.insert(store, ifHandedOff(exit, bridge));
        }
      } else if (instruction instanceof MethodInsnNode call && call.name.equals("interrupted")) {
        // The source has "interrupted |= Thread.interrupted()", which loads the local just before.
        interrupted = call.getPrevious() instanceof VarInsnNode load ? load.var : -1;
      }
    }
    if (!parks || interrupted < 0) {
      return false;
    }
    // A condition's waiter may have been handed the lock before it comes here to take it back.
    acquire.instructions.insert(ifHandedOff(exit, bridge));
    acquire.instructions.insert(
        code(new InsnNode(Opcodes.ICONST_0), new VarInsnNode(Opcodes.ISTORE, interrupted)));
    String node = owner + "$Node";
    Object[] locals = new Object[interrupted + 1];
    Arrays.fill(locals, Opcodes.TOP);
    locals[0] = owner;
    locals[1] = node;
    locals[interrupted] = Opcodes.INTEGER;
    acquire.instructions.add(
        code(
            exit,
            new FrameNode(Opcodes.F_FULL, locals.length, locals, 0, new Object[0]),
            new VarInsnNode(Opcodes.ALOAD, 0),
            new VarInsnNode(Opcodes.ALOAD, 1),
            new VarInsnNode(Opcodes.ALOAD, 0),
            hook("leaveQueue", bridge.descriptor("leaveQueue")),
            new TypeInsnNode(Opcodes.CHECKCAST, node),
            // Stack: this, the node or null. This call also restores an interrupt that was
            // consumed.
            new VarInsnNode(Opcodes.ILOAD, interrupted),
            new InsnNode(Opcodes.ICONST_0),
            new MethodInsnNode(
                Opcodes.INVOKEVIRTUAL, owner, "cancelAcquire", "(L" + node + ";ZZ)I"),
            new InsnNode(Opcodes.POP),
            // A wake-up may have gone to this node instead of a waiter that can share the lock.
            new VarInsnNode(Opcodes.ALOAD, 0),
            new FieldInsnNode(Opcodes.GETFIELD, owner, "head", "L" + node + ";"),
            new MethodInsnNode(
                Opcodes.INVOKESTATIC, owner, "signalNextIfShared", "(L" + node + ";)V"),
            new InsnNode(Opcodes.ICONST_1),
            new InsnNode(Opcodes.IRETURN)));
    return true;
  }

  private static InsnList ifHandedOff(LabelNode exit, Bridge bridge) {
    return code(
        hook("wasHandedOff", bridge.descriptor("wasHandedOff")),
        new JumpInsnNode(Opcodes.IFNE, exit));
  }

  /** The first instruction of the block that has this one. */
  private static AbstractInsnNode startOfBlock(AbstractInsnNode instruction) {
    AbstractInsnNode first = instruction;
    for (AbstractInsnNode node = instruction;
        !(node instanceof FrameNode);
        node = node.getPrevious()) {
      first = node.getOpcode() < 0 ? first : node;
    }
    return first;
  }
}
