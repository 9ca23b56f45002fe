package dev.sponsor.agent.analysis;

import dev.sponsor.agent.bytecode.MemberRef;
import org.objectweb.asm.Opcodes;

/** The library methods that the JIT turns into a few instructions, as it does an array access. */
final class IntrinsicCalls {
  private IntrinsicCalls() {}

  /** Tells whether the call reads or writes one element of a string, a buffer or the like. */
  static boolean touchesElement(MemberRef call) {
    String name = call.name();
    if (isText(call.owner())) {
      return name.equals("charAt") || name.equals("codePointAt") || name.equals("setCharAt");
    }
    if (isBuffer(call.owner())) {
      // The bulk forms take an array, a buffer or a string.
      return (name.startsWith("get") || name.startsWith("put")) && takesOnlyPrimitives(call);
    }
    return switch (call.owner()) {
      case "java/lang/foreign/MemorySegment" ->
          call.descriptor().startsWith("(Ljava/lang/foreign/ValueLayout$");
      case "java/util/ArrayList" -> name.equals("get") || name.equals("set");
      default -> call.owner().startsWith("jdk/incubator/vector/");
    };
  }

  /** Tells whether the call is arithmetic, or asks for a length or a class. */
  static boolean isCheap(int opcode, MemberRef call) {
    String name = call.name();
    if (isText(call.owner())) {
      return name.equals("length");
    }
    if (isBuffer(call.owner())) {
      return name.equals("limit") || name.equals("capacity") || name.equals("remaining");
    }
    return switch (call.owner()) {
      case "java/lang/Math", "java/lang/StrictMath" -> true;
      case "java/lang/Integer",
          "java/lang/Long",
          "java/lang/Short",
          "java/lang/Byte",
          "java/lang/Character",
          "java/lang/Float",
          "java/lang/Double" ->
          opcode == Opcodes.INVOKESTATIC && call.descriptor().indexOf(';') < 0;
      case "java/util/ArrayList" -> name.equals("size");
      // Dynamic languages check the classes of an array of arguments at each call.
      case "java/lang/Object" -> name.equals("getClass");
      case "kotlin/jvm/internal/Intrinsics" -> name.startsWith("checkNotNull");
      default -> false;
    };
  }

  private static boolean isText(String owner) {
    return owner.equals("java/lang/String")
        || owner.equals("java/lang/StringBuilder")
        || owner.equals("java/lang/CharSequence");
  }

  private static boolean isBuffer(String owner) {
    return owner.startsWith("java/nio/") && owner.endsWith("Buffer");
  }

  private static boolean takesOnlyPrimitives(MemberRef call) {
    int close = call.descriptor().indexOf(')');
    return call.descriptor().lastIndexOf(';', close) < 0
        && call.descriptor().lastIndexOf('[', close) < 0;
  }
}
