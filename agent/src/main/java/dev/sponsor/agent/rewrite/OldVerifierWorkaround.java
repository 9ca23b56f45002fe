package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.bytecode.RawMethod;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Keeps the verifier of class files up to Java 6 from loading classes because of a new handler.
 *
 * <p>It infers a handler's locals by merging their types over all the code that the handler covers.
 * For a parameter that the method assigns, that means loading both classes. A local that has also
 * held an int merges with anything, so each such parameter is given one for a moment.
 */
final class OldVerifierWorkaround {
  private OldVerifierWorkaround() {}

  /** Called last, so that its code lies inside every bracket. */
  static void spare(MethodBody body) {
    RawMethod code = body.code;
    if (code.owner.version() > Opcodes.V1_6 || !body.edits.hasHandler()) {
      return;
    }
    int slot = 0;
    if (!code.is(Opcodes.ACC_STATIC)) {
      blurIfAssigned(body, slot++);
    }
    for (Type parameter : Type.getArgumentTypes(code.descriptor())) {
      if (parameter.getSort() >= Type.ARRAY) {
        blurIfAssigned(body, slot);
      }
      slot += parameter.getSize();
    }
  }

  private static void blurIfAssigned(MethodBody body, int slot) {
    for (int i = 0; i < body.code.length; i++) {
      if (body.code.opcode(i) == Opcodes.ASTORE && body.code.local(i) == slot) {
        body.atEntry()
            .local(Opcodes.ALOAD, slot)
            .push(0)
            .local(Opcodes.ISTORE, slot)
            .local(Opcodes.ASTORE, slot);
        return;
      }
    }
  }
}
