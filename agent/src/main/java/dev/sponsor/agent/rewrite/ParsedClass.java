package dev.sponsor.agent.rewrite;

import dev.sponsor.model.Sites;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/** As much of a class as editing needs: its names, its fields, and the methods a scan selected. */
final class ParsedClass extends ClassVisitor {
  private static final int MAJOR_VERSION_OFFSET = 6;

  private final ClassScan scan;
  private final String internalName;
  private final String binaryName;
  private final int version;
  private final List<FieldNode> fields = new ArrayList<>();
  private final List<@Nullable MethodNode> methods = new ArrayList<>();
  private @Nullable String sourceFile;

  private ParsedClass(ClassReader reader, ClassScan scan) {
    super(Opcodes.ASM9);
    this.scan = scan;
    internalName = reader.getClassName();
    binaryName = internalName.replace('/', '.');
    version = reader.readUnsignedShort(MAJOR_VERSION_OFFSET);
  }

  static ParsedClass read(ClassReader reader, ClassScan scan) {
    ParsedClass parsed = new ParsedClass(reader, scan);
    // Some tools leave frames in a class too old for them. The JVM ignores those; ASM refuses them.
    reader.accept(parsed, parsed.isFramed() ? 0 : ClassReader.SKIP_FRAMES);
    return parsed;
  }

  String internalName() {
    return internalName;
  }

  boolean isFramed() {
    return version >= Opcodes.V1_6;
  }

  boolean allowsClassConstants() {
    return version >= Opcodes.V1_5;
  }

  int methodCount() {
    return methods.size();
  }

  /** The method at this position in the class file, if the scan selected it. */
  @Nullable MethodNode method(int position) {
    return methods.get(position);
  }

  /** The field that the instruction names, if this very class declares it. */
  @Nullable FieldNode declared(FieldInsnNode access) {
    if (access.owner.equals(internalName)) {
      for (FieldNode field : fields) {
        if (field.name.equals(access.name) && field.desc.equals(access.desc)) {
          return field;
        }
      }
    }
    return null;
  }

  String describe(MethodNode method) {
    return binaryName + "." + method.name;
  }

  /** Numbers a line of the method, written as in a stack trace. Line 0 is an unknown one. */
  int site(MethodNode method, int line) {
    String place = "Unknown Source";
    if (sourceFile != null) {
      place = line == 0 ? sourceFile : sourceFile + ":" + line;
    }
    return Sites.number(describe(method) + "(" + place + ")");
  }

  @Override
  public void visitSource(@Nullable String source, @Nullable String debug) {
    sourceFile = source;
  }

  @Override
  public @Nullable FieldVisitor visitField(
      int access,
      String name,
      String descriptor,
      @Nullable String signature,
      @Nullable Object value) {
    fields.add(new FieldNode(Opcodes.ASM9, access, name, descriptor, null, null));
    return null;
  }

  @Override
  public @Nullable MethodVisitor visitMethod(
      int access,
      String name,
      String descriptor,
      @Nullable String signature,
      String @Nullable [] exceptions) {
    MethodNode method =
        scan.selects(methods.size())
            ? new MethodNode(Opcodes.ASM9, access, name, descriptor, signature, exceptions)
            : null;
    methods.add(method);
    return method;
  }
}
