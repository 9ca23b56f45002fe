package dev.sponsor.agent.patch;

import dev.sponsor.agent.bytecode.EntryExitCode;
import dev.sponsor.agent.bytecode.MemberRef;
import dev.sponsor.agent.bytecode.MethodEditor;
import dev.sponsor.agent.bytecode.NewCode;
import dev.sponsor.agent.bytecode.RawMethod;
import dev.sponsor.jdk.patches.Patch;
import dev.sponsor.jdk.patches.Patch.Argument;
import dev.sponsor.jdk.patches.Patch.From;
import dev.sponsor.jdk.patches.Patch.Where;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Turns a {@link Patch} into edits of a method. */
final class PatchApplier {
  /** The most that any patch pushes. */
  static final int STACK = 6;

  // 8 KB: twice what the deepest critical section needs when it is interpreted.
  private static final int HUGE_FRAME_SLOTS = 1024;

  private final Patch patch;
  private final RawMethod target;
  private final MethodEditor edits;
  private final Bridge bridge;

  PatchApplier(Patch patch, RawMethod target, MethodEditor edits, Bridge bridge) {
    this.patch = patch;
    this.target = target;
    this.edits = edits;
    this.bridge = bridge;
  }

  /**
   * Plans the edits, inside those planned so far. Returns false if the patch has no place to go.
   */
  boolean apply() {
    Where where = patch.where();
    if (where == Where.ENTRY) {
      call(edits.around().entry, null);
    } else if (where == Where.SHORT_CUT) {
      NewCode entry = edits.around().entry;
      call(entry, null);
      ExitInserter.addShortCut(target, edits, entry);
    } else if (where == Where.HUGE_FRAME) {
      edits.scratchLocals(Math.max(HUGE_FRAME_SLOTS - edits.scratchLocals(0), 0));
    } else if (where == Where.HAND_OFF) {
      return ExitInserter.addHandOff(target, edits, bridge);
    } else if (where == Where.RETURN || where == Where.THROW || where == Where.FINALLY) {
      EntryExitCode bracket = edits.around();
      if (where != Where.THROW) {
        call(bracket.onReturn, Type.getReturnType(target.descriptor()));
      }
      if (where != Where.RETURN) {
        boolean hasThis = !target.is(Opcodes.ACC_STATIC);
        NewCode handler = hasThis ? bracket.onThrow(target.owner.name()) : bracket.onThrow();
        call(handler, null);
      }
    } else {
      return applyToCalls();
    }
    return true;
  }

  private boolean applyToCalls() {
    Where where = patch.where();
    boolean found = false;
    for (int i : target.calls) {
      if (target.calls(i, patch.callee())
          && (where != Where.INSTEAD_OF_CALL || target.member(i).name().equals(patch.callee()))) {
        found = true;
        String descriptor = target.member(i).descriptor();
        if (where == Where.INSTEAD_OF_CALL) {
          edits.replace(i).op(Opcodes.INVOKESTATIC, bridge.hook(patch.hook()));
        } else if (where == Where.AFTER_CALL) {
          call(edits.after(i), Type.getReturnType(descriptor));
        } else {
          Type[] parameters = Type.getArgumentTypes(descriptor);
          Type last = parameters.length == 0 ? null : parameters[parameters.length - 1];
          call(edits.before(i), last);
        }
      }
    }
    return found;
  }

  /** Adds the call, where a value of the type {@code top} is on the stack. */
  private void call(NewCode code, @Nullable Type top) {
    MemberRef bridged = bridge.hook(patch.hook());
    Type[] parameters = Type.getArgumentTypes(bridged.descriptor());
    boolean replaces = !bridged.descriptor().endsWith(")V") && top != null;
    for (int i = replaces ? 1 : 0; i < parameters.length; i++) {
      push(code, patch.arguments().get(i), parameters[i]);
    }
    code.op(Opcodes.INVOKESTATIC, bridged);
    if (replaces && top != null && top.getSort() == Type.OBJECT) {
      code.cast(top.getInternalName());
    }
  }

  /** Adds the code that pushes the argument, as a hook's parameter of the type {@code wanted}. */
  private void push(NewCode code, Argument argument, Type wanted) {
    From from = argument.from();
    int number = argument.number();
    if (from == From.NULL) {
      code.op(Opcodes.ACONST_NULL);
    } else if (from == From.CONSTANT) {
      code.push(number);
    } else if (from == From.TOP) {
      code.op(wanted.getSize() == 2 ? Opcodes.DUP2 : Opcodes.DUP);
    } else if (from == From.PARAMETER) {
      Type[] parameters = Type.getArgumentTypes(target.descriptor());
      int slot = target.is(Opcodes.ACC_STATIC) ? 0 : 1;
      for (int i = 0; i < number; i++) {
        slot += parameters[i].getSize();
      }
      code.local(parameters[number].getOpcode(Opcodes.ILOAD), slot);
      if (wanted.getSize() > parameters[number].getSize()) {
        code.op(Opcodes.I2L);
      }
    } else {
      code.local(Opcodes.ALOAD, 0);
      if (from == From.FIELD) {
        code.op(
            Opcodes.GETFIELD,
            new MemberRef(target.owner.name(), argument.name(), argument.descriptor()));
      }
    }
  }
}
