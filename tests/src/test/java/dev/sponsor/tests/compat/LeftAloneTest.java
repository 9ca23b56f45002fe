package dev.sponsor.tests.compat;

import static java.lang.constant.ConstantDescs.CD_int;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.invoke.MethodHandles;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Code that the agent cannot or may not rewrite runs as it was. */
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
      MethodTypeDesc type = MethodTypeDesc.of(CD_int);
      int flags = ClassFile.ACC_STATIC;
      byte[] bytes =
          ClassFile.of()
              .build(
                  ClassDesc.of(DefinesLarge.class.getPackageName(), "Large"),
                  large ->
                      large
                          .withMethodBody("full", type, flags, code -> body(code, MAX_CODE - BODY))
                          .withMethodBody("small", type, flags, code -> body(code, 0)));
      Class<?> large = MethodHandles.lookup().defineClass(bytes);
      System.out.println("full " + large.getDeclaredMethod("full").invoke(null));
      System.out.println("small " + large.getDeclaredMethod("small").invoke(null));
    }

    private static void body(CodeBuilder code, int padding) {
      for (int i = 0; i < padding; i++) {
        code.nop();
      }
      ClassDesc thread = ClassDesc.of(Thread.class.getName());
      ClassDesc api = ClassDesc.of(Sponsor.class.getName());
      code.invokestatic(thread, "currentThread", MethodTypeDesc.of(thread))
          .invokestatic(api, "basePriority", MethodTypeDesc.of(CD_int, thread))
          .ireturn();
    }
  }
}
