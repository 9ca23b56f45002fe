package dev.sponsor.agent.code;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Lists the instructions of each method of a class file. */
final class InstructionReader extends MethodVisitor {
  private final List<Instruction> code = new ArrayList<>();
  private final Map<Label, Integer> places = new HashMap<>();
  private final Map<Integer, Label> jumps = new HashMap<>();
  private int line;

  private InstructionReader() {
    super(Opcodes.ASM9);
  }

  /** The methods by name, each with its overloads. */
  static Map<String, List<List<Instruction>>> read(byte[] classFile) {
    Map<String, List<List<Instruction>>> methods = new HashMap<>();
    ClassVisitor visitor =
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public MethodVisitor visitMethod(
              int access,
              String name,
              String descriptor,
              @Nullable String signature,
              String @Nullable [] exceptions) {
            InstructionReader reader = new InstructionReader();
            methods.computeIfAbsent(name, unused -> new ArrayList<>()).add(reader.code);
            return reader;
          }
        };
    new ClassReader(classFile).accept(visitor, ClassReader.SKIP_FRAMES);
    return methods;
  }

  @Override
  public void visitLabel(Label label) {
    places.put(label, code.size());
  }

  @Override
  public void visitLineNumber(int number, Label start) {
    line = number;
  }

  @Override
  public void visitInsn(int opcode) {
    add(opcode, 0);
  }

  @Override
  public void visitVarInsn(int opcode, int index) {
    add(opcode, index);
  }

  @Override
  public void visitIincInsn(int index, int increment) {
    add(Opcodes.IINC, index);
  }

  @Override
  public void visitLdcInsn(Object value) {
    add(Opcodes.LDC, value instanceof Number number ? number.longValue() : 0);
  }

  @Override
  public void visitJumpInsn(int opcode, Label target) {
    jumps.put(code.size(), target);
    add(opcode, 0);
  }

  @Override
  public void visitTypeInsn(int opcode, String type) {
    code.add(new Instruction(line, opcode, type, "", "", 0));
  }

  @Override
  public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
    code.add(new Instruction(line, opcode, owner, name, descriptor, 0));
  }

  @Override
  public void visitMethodInsn(
      int opcode, String owner, String name, String descriptor, boolean isInterface) {
    code.add(new Instruction(line, opcode, owner, name, descriptor, 0));
  }

  @Override
  public void visitInvokeDynamicInsn(
      String name, String descriptor, Handle bootstrap, Object... arguments) {
    for (Object argument : arguments) {
      if (argument instanceof Handle body && body.getTag() >= Opcodes.H_INVOKEVIRTUAL) {
        code.add(
            new Instruction(
                line, Opcodes.INVOKEDYNAMIC, body.getOwner(), body.getName(), body.getDesc(), 0));
      }
    }
  }

  @Override
  public void visitLocalVariable(
      String name,
      String descriptor,
      @Nullable String signature,
      Label start,
      Label end,
      int index) {
    for (int i = placeOf(start); i < placeOf(end); i++) {
      Instruction load = code.get(i);
      if (load.opcode() == Opcodes.ALOAD && load.operand() == index) {
        code.set(i, new Instruction(load.line(), Opcodes.ALOAD, "", name, descriptor, index));
      }
    }
  }

  @Override
  public void visitEnd() {
    jumps.forEach(
        (index, target) -> {
          Instruction jump = code.get(index);
          code.set(index, new Instruction(jump.line(), jump.opcode(), "", "", "", placeOf(target)));
        });
  }

  private int placeOf(Label label) {
    return places.getOrDefault(label, code.size());
  }

  private void add(int opcode, long operand) {
    code.add(new Instruction(line, opcode, "", "", "", operand));
  }
}
