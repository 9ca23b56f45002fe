package dev.sponsor.agent.patch;

import static dev.sponsor.agent.rewrite.Hook.BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.F_SAME1;
import static org.objectweb.asm.Opcodes.ICONST_0;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.V17;

import dev.sponsor.agent.bytecode.MemberRef;
import dev.sponsor.agent.bytecode.RawClass;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;

/**
 * Generates, during the build, the class through which all hooks are called. It has a method for
 * each public one of the runtime's hook classes, and keeps their failures from the program.
 */
public final class BridgeWriter {
  private static final String ANNOTATIONS = "Ljdk/internal/vm/annotation/";
  private static final String UNGUARDED = "Ldev/sponsor/hooks/Unguarded;";
  private static final String ERROR = "java/lang/VirtualMachineError";
  private static final String THROWABLE = "java/lang/Throwable";
  private static final int PUBLIC_STATIC = ACC_PUBLIC | ACC_STATIC;

  private BridgeWriter() {}

  /** The class file of the bridge to the hook classes that have these class files. */
  public static byte[] write(List<byte[]> hookClasses) {
    ClassWriter writer = new ClassWriter(0);
    int access = ACC_PUBLIC | ACC_FINAL | ACC_SUPER | ACC_SYNTHETIC;
    writer.visit(V17, access, BRIDGE, null, "java/lang/Object", null);
    Set<String> names = new HashSet<>();
    for (byte[] code : hookClasses) {
      RawClass type = new RawClass(code);
      for (int i = 0; i < type.methodCount(); i++) {
        if ((type.access(i) & PUBLIC_STATIC) == PUBLIC_STATIC) {
          String name = type.text(type.nameAt(i));
          if (!names.add(name)) {
            // A patch names its hook by that alone.
            throw new IllegalArgumentException("two hooks are named " + name);
          }
          MemberRef hook = new MemberRef(BRIDGE, name, type.text(type.nameAt(i) + 2));
          forward(writer, type.name(), hook, type.annotation(i, UNGUARDED) == 0);
        }
      }
    }
    return writer.toByteArray();
  }

  private static void forward(ClassWriter writer, String owner, MemberRef hook, boolean guarded) {
    MethodVisitor code =
        writer.visitMethod(PUBLIC_STATIC, hook.name(), hook.descriptor(), null, null);
    code.visitAnnotation(ANNOTATIONS + "ForceInline;", true).visitEnd();
    code.visitAnnotation(ANNOTATIONS + "Hidden;", true).visitEnd();
    Label start = new Label();
    Label exhausted = new Label();
    Label failed = new Label();
    code.visitCode();
    if (guarded) {
      code.visitTryCatchBlock(start, exhausted, exhausted, ERROR);
      code.visitTryCatchBlock(start, exhausted, failed, THROWABLE);
    }
    code.visitLabel(start);
    int slots = ApiConnector.forward(code, owner, hook.name(), hook.descriptor());
    if (guarded) {
      // Stack: the error. With the stack or the heap full, even reporting it could throw.
      code.visitLabel(exhausted);
      code.visitFrame(F_SAME1, 0, null, 1, new Object[] {ERROR});
      code.visitInsn(POP);
      returnUnchanged(code, hook.descriptor());
      code.visitLabel(failed);
      code.visitFrame(F_SAME1, 0, null, 1, new Object[] {THROWABLE});
      String report = "(L" + THROWABLE + ";)V";
      code.visitMethodInsn(INVOKESTATIC, "dev/sponsor/jdk/Faults", "report", report, false);
      returnUnchanged(code, hook.descriptor());
    }
    code.visitMaxs(slots + 2, slots);
    code.visitEnd();
  }

  private static void returnUnchanged(MethodVisitor code, String descriptor) {
    Type result = Type.getReturnType(descriptor);
    Type[] parameters = Type.getArgumentTypes(descriptor);
    if (parameters.length > 0 && parameters[0].equals(result)) {
      code.visitVarInsn(result.getOpcode(ILOAD), 0);
    } else if (result.getSort() != Type.VOID) {
      code.visitInsn(result.getSort() == Type.OBJECT ? ACONST_NULL : ICONST_0);
    }
    code.visitInsn(result.getOpcode(IRETURN));
  }
}
