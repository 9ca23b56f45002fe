package dev.sponsor.agent.patch;

import dev.sponsor.agent.rewrite.Hook;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Replaces each do-nothing method of the API's facade with a call to the hook of that name. */
final class ApiConnector extends ClassVisitor {
  private ApiConnector(ClassWriter writer) {
    super(Opcodes.ASM9, writer);
  }

  static byte[] connect(byte[] facade) {
    ClassReader reader = new ClassReader(facade);
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(new ApiConnector(writer), 0);
    return writer.toByteArray();
  }

  /** Makes a static method return what its namesake does. Gives the slots of its parameters. */
  static int forward(MethodVisitor code, String owner, String name, String descriptor) {
    int slots = 0;
    for (Type parameter : Type.getArgumentTypes(descriptor)) {
      code.visitVarInsn(parameter.getOpcode(Opcodes.ILOAD), slots);
      slots += parameter.getSize();
    }
    code.visitMethodInsn(Opcodes.INVOKESTATIC, owner, name, descriptor, false);
    code.visitInsn(Type.getReturnType(descriptor).getOpcode(Opcodes.IRETURN));
    return slots;
  }

  @Override
  public @Nullable MethodVisitor visitMethod(
      int access, String name, String descriptor, String signature, String[] exceptions) {
    MethodVisitor code = super.visitMethod(access, name, descriptor, signature, exceptions);
    if ((access & (Opcodes.ACC_STATIC | Opcodes.ACC_SYNTHETIC)) != Opcodes.ACC_STATIC
        || name.equals("<clinit>")) {
      return code;
    }
    code.visitCode();
    int slots = forward(code, Hook.BRIDGE, name, descriptor);
    code.visitMaxs(slots + 1, slots);
    code.visitEnd();
    return null;
  }
}
