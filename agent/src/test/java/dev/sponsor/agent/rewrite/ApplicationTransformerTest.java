package dev.sponsor.agent.rewrite;

import static java.lang.constant.ConstantDescs.CD_Object;
import static java.lang.constant.ConstantDescs.MTD_void;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.model.Glob;
import dev.sponsor.model.Settings;
import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Label;
import java.lang.classfile.instruction.SwitchCase;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDescs;
import java.lang.constant.MethodTypeDesc;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ApplicationTransformerTest {
  private static final int MAX_CODE = 65_535;
  private static final byte[] LOOPS = Rewriting.bytesOf(PollInserterTest.Loops.class);

  private final Rewriting rewriting = new Rewriting();

  @ParameterizedTest
  @CsvSource({
    "com/acme/Shop, true",
    "dev/sponsor/demo/Shop, true",
    "dev/sponsor/agents/Shop, true",
    "dev/sponsor/Sponsor, false",
    "dev/sponsor/shaded/asm/Label, false",
    "org/jacoco/agent/rt/RT, false"
  })
  void leavesAgentsAlone(String name, boolean rewritten) {
    assertThat(rewriting.transform(name, LOOPS) != null).isEqualTo(rewritten);
  }

  @Test
  void excludeBeatsInclude() {
    List<Glob> include = List.of(new Glob("com.acme.*"));
    List<Glob> exclude = List.of(new Glob("*$Hot"));
    Rewriting filtered = new Rewriting(Settings.Mode.INHERIT, false, include, exclude);

    assertThat(filtered.transform("com/acme/Shop", LOOPS)).isNotNull();
    assertThat(filtered.transform("com/acme/Shop$Hot", LOOPS)).isNull();
    assertThat(filtered.transform("org/other/Shop", LOOPS)).isNull();
  }

  @Test
  void wantsOnlyTheApplicationsClasses() {
    Class<?> javac = ToolProvider.getSystemJavaCompiler().getClass();

    assertThat(
            List.of(Test.class, String.class, java.sql.Date.class, javac, Test[].class, int.class))
        .filteredOn(rewriting.transformer::wants)
        .containsExactly(Test.class);
  }

  @Test
  void answersNullForAClassThatNeedsNothingOrHasItsHooks() {
    assertThat(rewriting.transform("Rule", Rewriting.bytesOf(Settings.class))).isNull();
    assertThat(rewriting.transform("Loops", rewriting.transform("Loops", LOOPS))).isNull();
    assertThat(rewriting.warnings).isEmpty();
  }

  @Test
  void warnsOnceOfAClassThatItCannotRead() {
    byte[] future = LOOPS.clone();
    future[6] = 1;

    assertThat(rewriting.transform("a/Future", future)).isNull();
    assertThat(rewriting.transform("a/Future", future)).isNull();
    assertThat(rewriting.transform("a/Cut", Arrays.copyOf(LOOPS, LOOPS.length / 2))).isNull();
    assertThat(rewriting.warnings).hasSize(2);
    assertThat(rewriting.warnings.getFirst()).contains("a.Future", "version");
  }

  @ParameterizedTest
  @CsvSource({
    "7997, Poll loop return, 0",
    "7998, loop return, 1",
    "8000, loop return, 1",
    "8001, Poll loop return, 0"
  })
  void keepsAMethodShortEnoughToBeCompiled(int length, String outline, int warnings) {
    Rewriting.Result result = rewriting.of("Huge", generate(code -> loop(code, length - 5, 0)));

    assertThat(result.outline("subject")).isEqualTo(outline);
    assertThat(rewriting.warnings).hasSize(warnings).allMatch(warning -> warning.contains("8,000"));
  }

  @Test
  void givesUpEvidenceBeforePreemptionToKeepAMethodCompiled() {
    Rewriting.Result result =
        rewriting.of(
            "Huge",
            generate(
                code ->
                    loop(
                        code.aconst_null().invokevirtual(CD_Object, "notify", MTD_void), 7988, 0)));

    assertThat(result.outline("subject")).isEqualTo("notify Poll loop return");
    assertThat(rewriting.warnings).isEmpty();
  }

  @Test
  void rewritesTheOtherMethodsWhenOneIsTooLarge() {
    Rewriting.Result result = rewriting.of("Large", generate(code -> loop(code, MAX_CODE - 7, 0)));

    assertThat(result.outline("subject")).isEqualTo("loop return");
    assertThat(result.outline("small")).isEqualTo("Poll loop return");
    assertThat(rewriting.warnings).singleElement().asString().contains("Large.subject", "64 KB");
  }

  @Test
  void widensAJumpThatAPollPutsOutOfReach() {
    Rewriting.Result result = rewriting.of("Large", generate(code -> loop(code, 0, 32_766)));

    assertThat(result.outline("subject")).isEqualTo("Poll loop return");
    assertThat(rewriting.warnings).isEmpty();
  }

  @Test
  void pollsBeforeASwitchThatJumpsBack() {
    byte[] bytes =
        generate(
            code -> {
              Label head = code.newBoundLabel();
              Label end = code.newLabel();
              code.iload(0).lookupswitch(end, List.of(SwitchCase.of(7, head)));
              code.labelBinding(end).return_();
            });

    assertThat(rewriting.of("Large", bytes).outline("subject")).isEqualTo("Poll return");
  }

  private static byte[] generate(Consumer<CodeBuilder> subject) {
    MethodTypeDesc type = MethodTypeDesc.of(ConstantDescs.CD_void, ConstantDescs.CD_int);
    return ClassFile.of()
        .build(
            ClassDesc.of("Large"),
            builder ->
                builder
                    .withMethodBody("subject", type, ClassFile.ACC_STATIC, subject)
                    .withMethodBody("small", type, ClassFile.ACC_STATIC, code -> loop(code, 0, 0)));
  }

  /** Five bytes of code, with padding before the loop and inside it. */
  private static void loop(CodeBuilder code, int before, int inside) {
    pad(code, before);
    Label head = code.newBoundLabel();
    pad(code, inside);
    code.iload(0).ifne(head).return_();
  }

  private static void pad(CodeBuilder code, int bytes) {
    for (int i = 0; i < bytes; i++) {
      code.nop();
    }
  }
}
