package dev.sponsor.agent.patch;

import dev.sponsor.agent.bytecode.Code;
import dev.sponsor.agent.bytecode.Member;
import dev.sponsor.agent.bytecode.RawMethod;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * An argument of a hook.
 *
 * @param kind where it comes from
 * @param number the opcode of a constant, or the index of a parameter
 * @param name the name of a field of {@code this}
 * @param descriptor the type of that field
 */
record Value(Kind kind, int number, String name, String descriptor) {
  enum Kind {
    CONSTANT,
    THIS,
    PARAMETER,
    FIELD,
    TOP
  }

  static final Value THIS = new Value(Kind.THIS, 0, "", "");
  static final Value NULL = constant(Opcodes.ACONST_NULL);
  static final Value FALSE = constant(Opcodes.ICONST_0);
  static final Value TRUE = constant(Opcodes.ICONST_1);
  static final Value ONE = TRUE;

  /**
   * What is on top of the stack: a result, or a call's last argument. It must come first. A hook
   * that returns something replaces it.
   */
  static final Value TOP = new Value(Kind.TOP, 0, "", "");

  static Value parameter(int index) {
    return new Value(Kind.PARAMETER, index, "", "");
  }

  static Value field(String name, String descriptor) {
    return new Value(Kind.FIELD, 0, name, descriptor);
  }

  private static Value constant(int opcode) {
    return new Value(Kind.CONSTANT, opcode, "", "");
  }

  /** Adds the code that pushes the value, as a hook's parameter of the type {@code wanted}. */
  void push(Code code, RawMethod method, Type wanted) {
    if (kind == Kind.CONSTANT) {
      code.op(number);
    } else if (kind == Kind.TOP) {
      code.op(wanted.getSize() == 2 ? Opcodes.DUP2 : Opcodes.DUP);
    } else if (kind == Kind.PARAMETER) {
      Type[] parameters = Type.getArgumentTypes(method.descriptor());
      int slot = method.is(Opcodes.ACC_STATIC) ? 0 : 1;
      for (int i = 0; i < number; i++) {
        slot += parameters[i].getSize();
      }
      code.local(parameters[number].getOpcode(Opcodes.ILOAD), slot);
      if (wanted.getSize() > parameters[number].getSize()) {
        code.op(Opcodes.I2L);
      }
    } else {
      code.local(Opcodes.ALOAD, 0);
      if (kind == Kind.FIELD) {
        code.op(Opcodes.GETFIELD, new Member(method.owner.name(), name, descriptor));
      }
    }
  }
}
