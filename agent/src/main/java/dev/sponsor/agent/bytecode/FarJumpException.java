package dev.sponsor.agent.bytecode;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.commons.AnalyzerAdapter;

/**
 * Thrown when new code puts the targets of a method's jumps more than 32 KB away. It can make a
 * class file in which those jumps reach any address, to be edited in place of the original.
 */
public final class FarJumpException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final transient RawMethod method;
  private final boolean[] far;

  FarJumpException(RawMethod method) {
    super("a jump would be longer than 32 KB");
    this.method = method;
    far = new boolean[method.length];
  }

  void add(int position) {
    far[position] = true;
  }

  /**
   * The unedited class file, with the jumps widened.
   *
   * @throws org.objectweb.asm.MethodTooLargeException if the code would pass the JVM's limit
   */
  public byte[] widen() {
    RawClass type = method.owner;
    boolean framed =
        type.isFramed() && type.attribute(method.attributes, StackMapWriter.ATTRIBUTE) != 0;
    ClassWriter writer = new ClassWriter(type.reader, 0);
    ClassVisitor finder =
        new ClassVisitor(Opcodes.ASM9, writer) {
          private int number;

          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String generic, String[] thrown) {
            MethodVisitor out = super.visitMethod(access, name, descriptor, generic, thrown);
            if (number++ != method.number) {
              return out;
            }
            return new Widener(
                out,
                framed ? new AnalyzerAdapter(type.name(), access, name, descriptor, out) : null);
          }
        };
    type.reader.accept(finder, framed ? ClassReader.EXPAND_FRAMES : ClassReader.SKIP_FRAMES);
    return writer.toByteArray();
  }

  private final class Widener extends MethodVisitor {
    private final MethodVisitor out;
    private final @Nullable AnalyzerAdapter types;
    private int next;

    Widener(MethodVisitor out, @Nullable AnalyzerAdapter types) {
      super(Opcodes.ASM9, types != null ? types : out);
      this.out = out;
      this.types = types;
    }

    @Override
    public void visitJumpInsn(int opcode, Label target) {
      while (method.isSwitch(method.jumps[next])) {
        next++;
      }
      int position = method.jumps[next++];
      // ASM would narrow a wide jump that it finds to be in reach.
      if (!far[position] && !method.isWideJump(position)) {
        super.visitJumpInsn(opcode, target);
      } else if (opcode == Opcodes.GOTO || opcode == Opcodes.JSR) {
        out.visitJumpInsn(opcode == Opcodes.GOTO ? RawCode.GOTO_W : RawCode.JSR_W, target);
      } else {
        // No conditional jump has a wide form, so its opposite jumps over one that has.
        Label over = new Label();
        super.visitJumpInsn(opcode >= Opcodes.IFNULL ? opcode ^ 1 : ((opcode + 1) ^ 1) - 1, over);
        out.visitJumpInsn(RawCode.GOTO_W, target);
        out.visitLabel(over);
        if (types != null) {
          Object[] locals = asFrame(types.locals);
          Object[] stack = asFrame(types.stack);
          out.visitFrame(Opcodes.F_NEW, locals.length, locals, stack.length, stack);
          // The next instruction may have a frame of its own.
          out.visitInsn(Opcodes.NOP);
        }
      }
    }

    /** A frame has one entry for the two slots of a long or a double. */
    private static Object[] asFrame(List<Object> slots) {
      List<Object> entries = new ArrayList<>();
      int slot = 0;
      while (slot < slots.size()) {
        Object entry = slots.get(slot);
        entries.add(entry);
        slot += entry.equals(Opcodes.LONG) || entry.equals(Opcodes.DOUBLE) ? 2 : 1;
      }
      return entries.toArray();
    }
  }
}
