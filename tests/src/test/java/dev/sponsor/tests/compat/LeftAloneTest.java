package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import java.lang.invoke.MethodHandles;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Code that the agent cannot or may not rewrite runs as it was. */
@Execution(CONCURRENT)
class LeftAloneTest {
  @Test
  void aMethodAtTheSizeLimitDrawsOneWarningAndItsNeighbourIsRewritten() {
    Jvm.Result result =
        Jvm.withAgent("method.*.Large#*=9").main(DefinesLarge.class).run().assertSuccess();

    assertThat(result.stdout().lines()).containsExactly("full 5", "small 9");
    assertThat(result.stderr().lines().filter(line -> line.startsWith("[sponsor] ")))
        .singleElement()
        .asString()
        .contains("compat.Large.full runs as it was", "64 KB");
  }

  @ParameterizedTest
  @CsvSource({
    "include=com.acme.*:*.Guest, " + Guest.REWRITTEN,
    "exclude=com.acme.*, " + Guest.REWRITTEN,
    "'include=dev.*,exclude=com.acme.*:*.Gu?st', " + Guest.UNTOUCHED
  })
  void includeAndExcludeChooseTheClasses(String options, String priorities) {
    Jvm.Result result = Jvm.withAgent(options).main(Guest.class).run();

    assertThat(result.assertSuccess().assertSilent().stdout().lines()).endsWith(priorities);
  }

  @Test
  void aClassThatIsNotIncludedIsLeftAlone() {
    Jvm.Result result = Jvm.withAgent("include=com.acme.*").main(Guest.class).run().assertSuccess();

    assertThat(result.stdout().lines()).endsWith(Guest.UNTOUCHED);
    assertThat(result.stderr()).contains("matched no class");
  }

  /** Defines a class with two methods that return their priority, and calls them. */
  static final class DefinesLarge {
    private static final int MAX_CODE = 65_535;

    /** Two calls and a return. */
    private static final int BODY = 7;

    public static void main(String[] args) throws ReflectiveOperationException {
      ClassWriter type = new ClassWriter(ClassWriter.COMPUTE_MAXS);
      String name = DefinesLarge.class.getPackageName().replace('.', '/') + "/Large";
      type.visit(Opcodes.V17, Opcodes.ACC_PUBLIC, name, null, "java/lang/Object", null);
      addMethod(type, "full", MAX_CODE - BODY);
      addMethod(type, "small", 0);
      Class<?> large = MethodHandles.lookup().defineClass(type.toByteArray());
      System.out.println("full " + large.getDeclaredMethod("full").invoke(null));
      System.out.println("small " + large.getDeclaredMethod("small").invoke(null));
    }

    private static void addMethod(ClassWriter type, String name, int padding) {
      MethodVisitor code = type.visitMethod(Opcodes.ACC_STATIC, name, "()I", null, null);
      for (int i = 0; i < padding; i++) {
        code.visitInsn(Opcodes.NOP);
      }
      code.visitMethodInsn(
          Opcodes.INVOKESTATIC, "java/lang/Thread", "currentThread", "()Ljava/lang/Thread;", false);
      code.visitMethodInsn(
          Opcodes.INVOKESTATIC,
          "dev/sponsor/Sponsor",
          "basePriority",
          "(Ljava/lang/Thread;)I",
          false);
      code.visitInsn(Opcodes.IRETURN);
      code.visitMaxs(0, 0);
    }
  }
}
