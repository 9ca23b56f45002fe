package dev.sponsor.agent.patch;

import static dev.sponsor.agent.rewrite.MethodEdits.BRIDGE;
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
import static org.objectweb.asm.Opcodes.V25;

import java.util.HashMap;
import java.util.Map;
import jdk.internal.misc.Unsafe;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Generates the class through which all hooks are called. It has a method for each public one of
 * the runtime's hook classes, and keeps their failures from the program.
 */
public final class Bridge {
  private static final String ANNOTATIONS = "Ljdk/internal/vm/annotation/";
  private static final String ERROR = "java/lang/VirtualMachineError";
  private static final String THROWABLE = "java/lang/Throwable";
  private static final int PUBLIC_STATIC = ACC_PUBLIC | ACC_STATIC;

  private final Map<String, String> descriptors = new HashMap<>();

  private Bridge() {}

  /** Defines the bridge to the hook classes with these class files. */
  public static Bridge define(Map<String, byte[]> hookClasses) {
    Bridge bridge = new Bridge();
    ClassWriter writer = new ClassWriter(0);
    int access = ACC_PUBLIC | ACC_FINAL | ACC_SUPER | ACC_SYNTHETIC;
    writer.visit(V25, access, BRIDGE, null, "java/lang/Object", null);
    for (byte[] code : hookClasses.values()) {
      ClassNode hooks = new ClassNode();
      new ClassReader(code).accept(hooks, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
      for (MethodNode hook : hooks.methods) {
        if ((hook.access & PUBLIC_STATIC) == PUBLIC_STATIC) {
          bridge.descriptors.put(hook.name, hook.desc);
          forward(writer, hooks.name, hook);
        }
      }
    }
    byte[] code = writer.toByteArray();
    Class<?> type = Unsafe.getUnsafe().defineClass(BRIDGE, code, 0, code.length, null, null);
    Unsafe.getUnsafe().ensureClassInitialized(type);
    return bridge;
  }

  /** The descriptor of the hook with that name. */
  String descriptor(String hook) {
    String descriptor = descriptors.get(hook);
    if (descriptor == null) {
      throw new IllegalStateException("the runtime has no hook " + hook);
    }
    return descriptor;
  }

  /** Pushes all the parameters of a static method. Returns how many slots they take. */
  static int loadParameters(MethodVisitor code, String descriptor) {
    int slot = 0;
    for (Type parameter : Type.getArgumentTypes(descriptor)) {
      code.visitVarInsn(parameter.getOpcode(ILOAD), slot);
      slot += parameter.getSize();
    }
    return slot;
  }

  private static void forward(ClassWriter writer, String owner, MethodNode hook) {
    MethodVisitor code = writer.visitMethod(PUBLIC_STATIC, hook.name, hook.desc, null, null);
    code.visitAnnotation(ANNOTATIONS + "ForceInline;", true).visitEnd();
    code.visitAnnotation(ANNOTATIONS + "Hidden;", true).visitEnd();
    boolean guarded = !isUnguarded(hook);
    Label start = new Label();
    Label exhausted = new Label();
    Label failed = new Label();
    code.visitCode();
    if (guarded) {
      code.visitTryCatchBlock(start, exhausted, exhausted, ERROR);
      code.visitTryCatchBlock(start, exhausted, failed, THROWABLE);
    }
    code.visitLabel(start);
    int slots = loadParameters(code, hook.desc);
    code.visitMethodInsn(INVOKESTATIC, owner, hook.name, hook.desc, false);
    code.visitInsn(Type.getReturnType(hook.desc).getOpcode(IRETURN));
    if (guarded) {
      // Stack: the error. With the stack or the heap full, even reporting it could throw.
      code.visitLabel(exhausted);
      code.visitFrame(F_SAME1, 0, null, 1, new Object[] {ERROR});
      code.visitInsn(POP);
      returnUnchanged(code, hook.desc);
      code.visitLabel(failed);
      code.visitFrame(F_SAME1, 0, null, 1, new Object[] {THROWABLE});
      String report = "(L" + THROWABLE + ";)V";
      code.visitMethodInsn(INVOKESTATIC, "dev/sponsor/jdk/Faults", "report", report, false);
      returnUnchanged(code, hook.desc);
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

  private static boolean isUnguarded(MethodNode hook) {
    return hook.invisibleAnnotations != null
        && hook.invisibleAnnotations.getFirst().desc.endsWith("/Unguarded;");
  }
}
