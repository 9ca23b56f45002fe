package dev.sponsor.agent.patch;

import dev.sponsor.agent.rewrite.MethodEdits;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * One call to a hook, in methods of the JDK.
 *
 * @param method the start of the methods' name and descriptor, such as {@code park(}
 * @param where where in them the call goes
 * @param callee for a patch around calls, the start of their name
 * @param hook the name of the hook
 * @param arguments its arguments
 */
record Patch(String method, Where where, String callee, String hook, List<Value> arguments) {
  enum Where {
    ENTRY,
    /** Before each return. */
    RETURN,
    /** Before each return, and when the method throws. */
    FINALLY,
    BEFORE_CALL,
    AFTER_CALL,
    /** At the entry. If the hook returns an object, the method returns it at once. */
    SHORT_CUT,
    /** After each call: the way out for a waiter that has been handed its lock. */
    HAND_OFF,
    /** Nowhere: the method only gets a huge frame. */
    HUGE_FRAME
  }

  // The most that any patch pushes.
  private static final int STACK = 6;

  // 8 KB: twice what the deepest critical section needs when it is interpreted.
  private static final int HUGE_FRAME_SLOTS = 1024;

  boolean appliesTo(String name, String descriptor) {
    return method.indexOf('(') == name.length()
        && method.startsWith(name)
        && descriptor.regionMatches(0, method, name.length(), method.length() - name.length());
  }

  /** Edits a method. Returns false if it has no place for this patch. */
  boolean apply(String owner, MethodNode target, Bridge bridge) {
    target.maxStack += STACK;
    if (where == Where.ENTRY) {
      target.instructions.insert(call(owner, target, bridge, null));
    } else if (where == Where.SHORT_CUT) {
      Exits.addShortCut(owner, target, call(owner, target, bridge, null));
    } else if (where == Where.HUGE_FRAME) {
      target.maxLocals += HUGE_FRAME_SLOTS;
    } else if (where == Where.HAND_OFF) {
      return Exits.addHandOff(owner, target, bridge);
    } else if (where == Where.RETURN || where == Where.FINALLY) {
      MethodEdits.beforeReturns(
          target, call(owner, target, bridge, Type.getReturnType(target.desc)));
      if (where == Where.FINALLY) {
        Exits.addOnThrow(owner, target, call(owner, target, bridge, null));
      }
    } else {
      return applyToCalls(owner, target, bridge);
    }
    return true;
  }

  private boolean applyToCalls(String owner, MethodNode target, Bridge bridge) {
    boolean found = false;
    for (AbstractInsnNode instruction : target.instructions.toArray()) {
      if (instruction instanceof MethodInsnNode call
          && call.name.startsWith(callee)
          && !call.owner.equals(MethodEdits.BRIDGE)) {
        found = true;
        Type[] parameters = Type.getArgumentTypes(call.desc);
        if (where == Where.AFTER_CALL) {
          target.instructions.insert(
              call, call(owner, target, bridge, Type.getReturnType(call.desc)));
        } else {
          Type last = parameters.length == 0 ? null : parameters[parameters.length - 1];
          target.instructions.insertBefore(call, call(owner, target, bridge, last));
        }
      }
    }
    return found;
  }

  /** The call, where a value of the type {@code top} is on the stack. */
  private InsnList call(String owner, MethodNode target, Bridge bridge, @Nullable Type top) {
    String descriptor = bridge.descriptor(hook);
    Type[] parameters = Type.getArgumentTypes(descriptor);
    Type result = Type.getReturnType(descriptor);
    boolean replaces = result.getSort() != Type.VOID && top != null;
    InsnList code = new InsnList();
    for (int i = replaces ? 1 : 0; i < parameters.length; i++) {
      arguments.get(i).push(code, owner, target, parameters[i]);
    }
    code.add(MethodEdits.hook(hook, descriptor));
    if (replaces && top != null && top.getSort() == Type.OBJECT) {
      code.add(new TypeInsnNode(Opcodes.CHECKCAST, top.getInternalName()));
    }
    return code;
  }
}
