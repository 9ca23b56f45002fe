package dev.sponsor.agent.rewrite;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Tells the runtime that a thread may hold a monitor.
 *
 * <p>That is only a hint, which may err towards "held". So an exit goes unreported wherever it
 * would need a handler of its own or would keep the method from being compiled.
 */
final class MonitorHooks {
  private static final String HANDLES = "java/lang/invoke/MethodHandles";
  private static final String LOOKUP = HANDLES + "$Lookup";

  private MonitorHooks() {}

  static void add(MethodBody body, Handlers handlers, boolean lockOrder) {
    // The JVM ignores the flag on a class's initialiser.
    if (body.is(Opcodes.ACC_SYNCHRONIZED) && !body.isInitialiser()) {
      InsnList entry = new InsnList();
      if (lockOrder) {
        entry.add(pushMethodMonitor(body));
        entry.add(Hook.ORDERING.call(body.site(body.instructionFrom(0))));
      }
      entry.add(Hook.MONITOR_ENTERING.call());
      body.around(entry, Hook.MONITOR_LEAVING.call(), null);
    }
    for (int i : body.monitors) {
      if (body.code[i].getOpcode() == Opcodes.MONITORENTER) {
        // Stack: the monitor.
        if (lockOrder) {
          body.before(i, Hook.ORDERING.callWith(new InsnNode(Opcodes.DUP), body.site(i)));
        }
        body.before(i, Hook.MONITOR_ENTERING.call());
      } else if (handlers.allowsCallAfterExit(i)) {
        // The range's old end may also be a jump's target, so the hook cannot go after that.
        LabelNode end = new LabelNode();
        handlers.endRangesAt(i, end);
        body.after(i, MethodEdits.code(end, Hook.MONITOR_EXITED.instruction()));
      }
    }
  }

  private static InsnList pushMethodMonitor(MethodBody body) {
    if (!body.is(Opcodes.ACC_STATIC)) {
      return MethodEdits.code(new VarInsnNode(Opcodes.ALOAD, 0));
    }
    if (body.owner.allowsClassConstants()) {
      return MethodEdits.code(new LdcInsnNode(Type.getObjectType(body.owner.internalName())));
    }
    return MethodEdits.code(
        new MethodInsnNode(Opcodes.INVOKESTATIC, HANDLES, "lookup", "()L" + LOOKUP + ";"),
        new MethodInsnNode(Opcodes.INVOKEVIRTUAL, LOOKUP, "lookupClass", "()Ljava/lang/Class;"));
  }
}
