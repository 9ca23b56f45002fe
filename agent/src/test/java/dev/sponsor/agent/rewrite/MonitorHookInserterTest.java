package dev.sponsor.agent.rewrite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.MONITORENTER;
import static org.objectweb.asm.Opcodes.MONITOREXIT;
import static org.objectweb.asm.Opcodes.RETURN;
import static org.objectweb.asm.Opcodes.V1_4;
import static org.objectweb.asm.Opcodes.V1_8;

import dev.sponsor.model.Settings;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.MethodNode;

class MonitorHookInserterTest {
  private final Rewriting.Result monitors = new Rewriting().of(Monitors.class);
  private final Rewriting ordering =
      new Rewriting(Settings.Mode.INHERIT, true, List.of(), List.of());

  @Test
  void hooksBothWaysOutOfABlock() {
    assertThat(monitors.outline("block"))
        .isEqualTo(
            "MonitorEntering enter Poll loop exit MonitorExited exit MonitorExited throw return");
    assertThat(rangesAround("block", "monitorEntering")).containsExactly(0L);
    assertThat(rangesAround("block", "pollOwn")).containsExactly(1L);
    assertThat(rangesAround("block", "monitorExited")).containsExactly(0L, 0L);
  }

  @Test
  void keepsAnInnerBlocksHooksUnderTheOuterHandler() {
    assertThat(rangesAround("nested", "monitorEntering")).containsExactly(0L, 1L);
    assertThat(rangesAround("nested", "monitorExited")).containsExactly(1L, 0L, 1L, 0L);
  }

  @Test
  void hooksASynchronizedMethodAndKeepsItSo() {
    assertThat(monitors.outline("method"))
        .isEqualTo("MonitorEntering MonitorLeaving return MonitorLeaving return");
    assertThat(monitors.method("method").access).isEqualTo(ACC_STATIC | ACC_SYNCHRONIZED);
  }

  @Test
  void showsTheMonitorForLockOrder() {
    Rewriting.Result result = ordering.of(Monitors.class);

    assertThat(result.outline("block")).startsWith("Ordering MonitorEntering enter");
    assertThat(result.arguments("block", "ordering", 2)).containsExactly("top");
    assertThat(result.arguments("method", "ordering", 2)).containsExactly("constant");
  }

  @Test
  void usesNoClassConstantBeforeJava5() {
    byte[] old = generate(V1_4, ACC_STATIC | ACC_SYNCHRONIZED, code -> code.visitInsn(RETURN));
    ClassNode type = new ClassNode();
    new ClassReader(ordering.transform("Shape", old)).accept(type, 0);

    assertThat(new Rewriting.Result(type).outline("shape")).startsWith("ElementClass Ordering");
  }

  @Test
  void addsNoCallWhereAMonitorIsUnprotected() {
    // As in Kotlin, where a return from nested blocks leaves both outside every range.
    byte[] shape =
        generate(
            V1_8,
            ACC_STATIC,
            code -> {
              monitor(code, MONITORENTER, 0);
              monitor(code, MONITORENTER, 1);
              loop(code);
              monitor(code, MONITOREXIT, 1);
              monitor(code, MONITOREXIT, 0);
              code.visitInsn(RETURN);
            });

    assertThat(new Rewriting().of("Shape", shape).outline("shape"))
        .endsWith("enter loop exit exit MonitorExited return");
  }

  @Test
  void addsNoCallToAHandlerThatCoversItself() {
    byte[] shape =
        generate(
            V1_8,
            ACC_STATIC,
            code -> {
              Label start = new Label();
              Label handler = new Label();
              Label end = new Label();
              code.visitTryCatchBlock(start, end, handler, null);
              code.visitLabel(start);
              loop(code);
              code.visitInsn(RETURN);
              code.visitLabel(handler);
              loop(code);
              code.visitLabel(end);
              code.visitInsn(ATHROW);
            });

    assertThat(new Rewriting().of("Shape", shape).outline("shape"))
        .isEqualTo("Poll loop return loop throw");
  }

  /** For each call of the hook, how many exception ranges cover it. */
  private List<Long> rangesAround(String name, String hook) {
    MethodNode method = monitors.method(name);
    return monitors.calls(name, hook).stream().map(call -> rangesAround(method, call)).toList();
  }

  private static long rangesAround(MethodNode method, AbstractInsnNode call) {
    InsnList code = method.instructions;
    return method.tryCatchBlocks.stream()
        .filter(block -> code.indexOf(block.start) < code.indexOf(call))
        .filter(block -> code.indexOf(call) < code.indexOf(block.end))
        .count();
  }

  private static void monitor(MethodVisitor code, int opcode, int local) {
    code.visitVarInsn(ALOAD, local);
    code.visitInsn(opcode);
  }

  private static void loop(MethodVisitor code) {
    Label head = new Label();
    code.visitLabel(head);
    code.visitVarInsn(ILOAD, 2);
    code.visitJumpInsn(IFEQ, head);
  }

  private static byte[] generate(int version, int access, Consumer<MethodVisitor> body) {
    ClassWriter writer =
        new ClassWriter(version == V1_4 ? ClassWriter.COMPUTE_MAXS : ClassWriter.COMPUTE_FRAMES);
    writer.visit(version, 0, "Shape", null, "java/lang/Object", null);
    String descriptor = "(Ljava/lang/Object;Ljava/lang/Object;Z)V";
    MethodVisitor code = writer.visitMethod(access, "shape", descriptor, null, null);
    body.accept(code);
    code.visitMaxs(0, 0);
    return writer.toByteArray();
  }

  @SuppressWarnings("unused")
  static class Monitors {
    volatile boolean done;

    void block(Object monitor) {
      synchronized (monitor) {
        while (!done) {}
      }
    }

    boolean nested(Object outer, Object inner) {
      synchronized (outer) {
        synchronized (inner) {
          return done;
        }
      }
    }

    static synchronized int method(boolean which) {
      if (which) {
        return 1;
      }
      return 2;
    }
  }
}
