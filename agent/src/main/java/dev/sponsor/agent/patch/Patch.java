package dev.sponsor.agent.patch;

import dev.sponsor.agent.bytecode.Bracket;
import dev.sponsor.agent.bytecode.Code;
import dev.sponsor.agent.bytecode.Member;
import dev.sponsor.agent.bytecode.MethodEditor;
import dev.sponsor.agent.bytecode.RawMethod;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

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
    /** When the method throws. */
    THROW,
    BEFORE_CALL,
    AFTER_CALL,
    /** The hook takes the call's receiver and arguments. */
    INSTEAD_OF_CALL,
    /** At the entry. If the hook returns an object, the method returns it at once. */
    SHORT_CUT,
    /** After each call: the way out for a waiter that has been handed its lock. */
    HAND_OFF,
    /** Nowhere: the method only gets a huge frame. */
    HUGE_FRAME
  }

  /** The most that any patch pushes. */
  static final int STACK = 6;

  // 8 KB: twice what the deepest critical section needs when it is interpreted.
  private static final int HUGE_FRAME_SLOTS = 1024;

  /** The name of the methods. */
  String methodName() {
    return method.substring(0, method.indexOf('('));
  }

  /** Tells whether the patch is for the method of its name that has this descriptor. */
  boolean appliesTo(String descriptor) {
    int start = method.indexOf('(');
    return descriptor.regionMatches(0, method, start, method.length() - start);
  }

  /** Plans its edits, inside those planned so far. Returns false if it has no place to go. */
  boolean apply(RawMethod target, MethodEditor edits, Bridge bridge) {
    if (where == Where.ENTRY) {
      call(edits.around().entry, target, bridge, null);
    } else if (where == Where.SHORT_CUT) {
      Code entry = edits.around().entry;
      call(entry, target, bridge, null);
      Exits.addShortCut(target, edits, entry);
    } else if (where == Where.HUGE_FRAME) {
      edits.scratchLocals(Math.max(HUGE_FRAME_SLOTS - edits.scratchLocals(0), 0));
    } else if (where == Where.HAND_OFF) {
      return Exits.addHandOff(target, edits, bridge);
    } else if (where == Where.RETURN || where == Where.THROW || where == Where.FINALLY) {
      Bracket bracket = edits.around();
      if (where != Where.THROW) {
        call(bracket.onReturn, target, bridge, Type.getReturnType(target.descriptor()));
      }
      if (where != Where.RETURN) {
        boolean hasThis = !target.is(Opcodes.ACC_STATIC);
        Code handler = hasThis ? bracket.onThrow(target.owner.name()) : bracket.onThrow();
        call(handler, target, bridge, null);
      }
    } else {
      return applyToCalls(target, edits, bridge);
    }
    return true;
  }

  private boolean applyToCalls(RawMethod target, MethodEditor edits, Bridge bridge) {
    boolean found = false;
    for (int i : target.calls) {
      if (target.calls(i, callee)) {
        found = true;
        String descriptor = target.member(i).descriptor();
        if (where == Where.INSTEAD_OF_CALL) {
          edits.replace(i).op(Opcodes.INVOKESTATIC, bridge.hook(hook));
        } else if (where == Where.AFTER_CALL) {
          call(edits.after(i), target, bridge, Type.getReturnType(descriptor));
        } else {
          Type[] parameters = Type.getArgumentTypes(descriptor);
          Type last = parameters.length == 0 ? null : parameters[parameters.length - 1];
          call(edits.before(i), target, bridge, last);
        }
      }
    }
    return found;
  }

  /** Adds the call, where a value of the type {@code top} is on the stack. */
  private void call(Code code, RawMethod target, Bridge bridge, @Nullable Type top) {
    Member bridged = bridge.hook(hook);
    Type[] parameters = Type.getArgumentTypes(bridged.descriptor());
    boolean replaces = !bridged.descriptor().endsWith(")V") && top != null;
    for (int i = replaces ? 1 : 0; i < parameters.length; i++) {
      arguments.get(i).push(code, target, parameters[i]);
    }
    code.op(Opcodes.INVOKESTATIC, bridged);
    if (replaces && top != null && top.getSort() == Type.OBJECT) {
      code.cast(top.getInternalName());
    }
  }
}
