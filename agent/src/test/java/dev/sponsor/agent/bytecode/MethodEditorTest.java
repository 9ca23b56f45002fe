package dev.sponsor.agent.bytecode;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.fasterxml.jackson.core.JsonParser;
import java.io.File;
import java.io.IOException;
import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Label;
import java.lang.classfile.Opcode;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDescs;
import java.lang.constant.MethodTypeDesc;
import java.lang.reflect.Method;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;
import picocli.CommandLine;

class MethodEditorTest {
  /** With the instructions around it, this nearly exhausts a jump's reach. */
  private static final int FAR = 32_750;

  /** ASM is the oracle: with the added code taken out again, it must read the same class. */
  @ParameterizedTest
  @ValueSource(classes = {CommandLine.class, JsonParser.class, Test.class})
  void movesEveryAddressOfALibrary(Class<?> sample) throws IOException, URISyntaxException {
    Random random = new Random(1);
    int edited = 0;
    File jar = new File(sample.getProtectionDomain().getCodeSource().getLocation().toURI());
    try (ZipFile zip = new ZipFile(jar)) {
      for (ZipEntry entry : zip.stream().filter(e -> e.getName().endsWith(".class")).toList()) {
        byte[] original = zip.getInputStream(entry).readAllBytes();
        byte[] padded = addNops(original, random);
        if (padded != null) {
          assertThat(padded.length).isGreaterThan(original.length);
          assertThat(withoutNops(padded)).as(entry.getName()).isEqualTo(withoutNops(original));
          edited++;
        }
      }
    }
    assertThat(edited).isGreaterThan(50);
  }

  @ParameterizedTest
  @EnumSource(
      value = Opcode.class,
      names = {"IFEQ", "IFNE", "IFLT", "IFGE", "IFGT", "IFLE"})
  void widensAJumpForward(Opcode jump) throws ReflectiveOperationException {
    assertEditChangesNothing(
        ClassFile.JAVA_25_VERSION,
        code -> {
          // A long in a local and one on the stack, which the new frame must tell.
          Label end = code.newLabel();
          code.lconst_1().lstore(1).lconst_0().iload(0).branch(jump, end);
          pad(code).lload(1).ladd().labelBinding(end).l2i().ireturn();
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {ClassFile.JAVA_5_VERSION, ClassFile.JAVA_25_VERSION})
  void widensBothJumpsOfALoop(int version) throws ReflectiveOperationException {
    assertEditChangesNothing(
        version,
        code -> {
          Label end = code.newLabel();
          Label head = code.newBoundLabel();
          code.iload(0).ifle(end).iinc(0, -3);
          pad(code).goto_(head).labelBinding(end).iload(0).ireturn();
        });
  }

  private static void assertEditChangesNothing(int version, Consumer<CodeBuilder> body)
      throws ReflectiveOperationException {
    MethodTypeDesc type = MethodTypeDesc.of(ConstantDescs.CD_int, ConstantDescs.CD_int);
    int flags = ClassFile.ACC_PUBLIC | ClassFile.ACC_STATIC;
    byte[] original =
        ClassFile.of()
            .build(
                ClassDesc.of("Far"),
                far -> far.withVersion(version, 0).withMethodBody("run", type, flags, body));
    FarJumpException far =
        catchThrowableOfType(FarJumpException.class, () -> lengthenMiddle(original));
    Method before = load(original);
    Method after = load(lengthenMiddle(far.widen()));

    for (int argument : List.of(-1, 0, 1, 7)) {
      assertThat(after.invoke(null, argument)).isEqualTo(before.invoke(null, argument));
    }
  }

  private static CodeBuilder pad(CodeBuilder code) {
    for (int i = 0; i < FAR; i++) {
      code.nop();
    }
    return code;
  }

  private static byte[] lengthenMiddle(byte[] bytes) {
    RawClass type = new RawClass(bytes);
    ClassEditor editor = new ClassEditor(type);
    MethodEditor edits = new MethodEditor(editor, new RawMethod(type, 0));
    for (int i = 0; i < 100; i++) {
      edits.before(FAR / 2).op(Opcodes.NOP);
    }
    edits.commit(0, MethodEditor.LONGEST);
    return editor.toBytes();
  }

  private static Method load(byte[] bytes) throws NoSuchMethodException {
    var loader =
        new ClassLoader() {
          Class<?> define() {
            return defineClass(null, bytes, 0, bytes.length);
          }
        };
    return loader.define().getMethod("run", int.class);
  }

  private static byte[] addNops(byte[] bytes, Random random) {
    RawClass type = new RawClass(bytes);
    ClassEditor editor = new ClassEditor(type);
    for (int number = 0; number < type.methodCount(); number++) {
      if (type.codeStart(number) != 0) {
        RawMethod method = new RawMethod(type, number);
        MethodEditor edits = new MethodEditor(editor, method);
        EntryExitCode bracket = edits.around();
        bracket.entry.op(Opcodes.NOP);
        bracket.onReturn.op(Opcodes.NOP);
        for (int i = 0; i < method.length; i++) {
          if (random.nextInt(4) == 0) {
            (random.nextBoolean() ? edits.before(i) : edits.after(i)).op(Opcodes.NOP);
          }
        }
        edits.commit(0, MethodEditor.LONGEST);
      }
    }
    return editor.toBytes();
  }

  private static byte[] withoutNops(byte[] bytes) {
    ClassNode type = new ClassNode();
    new ClassReader(bytes).accept(type, 0);
    for (MethodNode method : type.methods) {
      // The editor drops type annotations inside code.
      method.visibleLocalVariableAnnotations = null;
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        instruction.visibleTypeAnnotations = null;
        if (instruction.getOpcode() == Opcodes.NOP) {
          method.instructions.remove(instruction);
        }
      }
    }
    ClassWriter writer = new ClassWriter(0);
    type.accept(writer);
    return writer.toByteArray();
  }
}
