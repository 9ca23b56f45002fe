package dev.sponsor.agent.bytecode;

import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;

/**
 * A class file, read where it lies. It builds a string only when asked for one.
 *
 * <p>Methods are numbered in the order of the file. A parameter named {@code at} is the offset at
 * which the index of a constant is stored.
 */
public final class RawClass {
  /** What {@link #fieldAccess} gives for a field that this class does not declare. */
  public static final int UNDECLARED = -1;

  private static final int VERSION = 6;
  private static final int INVOKE_DYNAMIC_TAG = 18;

  /** The class file, which nobody changes. */
  public final byte[] bytes;

  /** Indexes the constant pool, and refuses a version that it does not know. */
  final ClassReader reader;

  /** The offset of each method, and last of the class's attributes. */
  final int[] methods;

  /** The offset of the contents of each method's Code attribute, or 0. */
  final int[] codes;

  /** The index of the constant that stands for this class. */
  final int self;

  private final char[] buffer;
  private final int fields;

  /** Finds the constants and the methods. */
  public RawClass(byte[] bytes) {
    this.bytes = bytes;
    reader = new ClassReader(bytes);
    buffer = new char[reader.getMaxStringLength()];
    self = u2(reader.header + 2);
    fields = reader.header + 8 + 2 * u2(reader.header + 6);
    int at = fields + 2;
    for (int left = u2(fields); left > 0; left--) {
      at = afterAttributes(at + 6);
    }
    codes = new int[u2(at)];
    methods = new int[codes.length + 1];
    methods[0] = at + 2;
    for (int i = 0; i < codes.length; i++) {
      codes[i] = attribute(methods[i] + 6, "Code");
      methods[i + 1] = afterAttributes(methods[i] + 6);
    }
  }

  /** The internal name of the class. */
  public String name() {
    return reader.getClassName();
  }

  /** The internal names of the interfaces that the class lists. */
  public String[] interfaces() {
    return reader.getInterfaces();
  }

  /** The major version of the class file. */
  public int version() {
    return u2(VERSION);
  }

  /** Tells whether the JVM reads stack map frames from a class file of this version. */
  boolean isFramed() {
    return version() >= Opcodes.V1_6;
  }

  /** The name of the source file, if the class tells it. */
  public @Nullable String sourceFile() {
    int at = attribute(methods[codes.length], "SourceFile");
    return at == 0 ? null : text(at);
  }

  /** The internal name of the class whose nest this one belongs to, if it says so. */
  public @Nullable String nestHost() {
    int at = attribute(methods[codes.length], "NestHost");
    return at == 0 ? null : text(item(at));
  }

  /** How many methods there are. */
  public int methodCount() {
    return codes.length;
  }

  /** The access flags of a method. */
  public int access(int method) {
    return u2(methods[method]);
  }

  /** Where the index of a method's name is stored. That of its descriptor follows. */
  public int nameAt(int method) {
    return methods[method] + 2;
  }

  /** The offset of a method's first instruction, or 0 if it has none. */
  public int codeStart(int method) {
    return codes[method] == 0 ? 0 : codes[method] + 8;
  }

  /** The offset after a method's last instruction. */
  public int codeEnd(int method) {
    return codes[method] + 8 + s4(codes[method] + 4);
  }

  /** The offset of the method's annotation of this type, whatever its retention, or 0. */
  public int annotation(int method, String descriptor) {
    if (u2(methods[method] + 6) == (codes[method] == 0 ? 0 : 1)) {
      return 0;
    }
    int found = annotationIn(method, "RuntimeVisibleAnnotations", descriptor);
    return found != 0 ? found : annotationIn(method, "RuntimeInvisibleAnnotations", descriptor);
  }

  /** The value of the first element of the annotation at this offset, if that is an int. */
  public @Nullable Integer intValue(int annotation) {
    return u2(annotation + 2) > 0 && bytes[annotation + 6] == 'I' ? s4(item(annotation + 7)) : null;
  }

  /** The access flags of the field, or {@link #UNDECLARED}. */
  public int fieldAccess(MemberRef field) {
    int at = fields + 2;
    for (int left = field.owner().equals(name()) ? u2(fields) : 0; left > 0; left--) {
      if (field.name().equals(text(at + 2)) && field.descriptor().equals(text(at + 4))) {
        return u2(at);
      }
      at = afterAttributes(at + 6);
    }
    return UNDECLARED;
  }

  /** One more than the highest index of a constant. */
  public int constantCount() {
    return reader.getItemCount();
  }

  /** The offset of a constant's contents. */
  public int item(int at) {
    return reader.getItem(u2(at));
  }

  /** The field or method that a constant refers to. */
  public MemberRef member(int at) {
    int reference = item(at);
    int nameAndType = item(reference + 2);
    String owner = bytes[reference - 1] == INVOKE_DYNAMIC_TAG ? "" : text(item(reference));
    return new MemberRef(owner, text(nameAndType), text(nameAndType + 2));
  }

  /**
   * If a constant refers to a member of this class, the indexes of that one's name and descriptor,
   * side by side as at {@link #nameAt}. Otherwise 0.
   */
  public int ownSignature(int at) {
    int reference = item(at);
    return u2(reference) == self ? s4(item(reference + 2)) : 0;
  }

  /** The text of a constant. */
  public String text(int at) {
    return reader.readUTF8(at, buffer);
  }

  /** Tells whether a constant is this text. */
  public boolean is(int at, String ascii) {
    int item = item(at);
    int length = u2(item);
    if (length != ascii.length()) {
      return false;
    }
    for (int i = 0; i < length; i++) {
      if (bytes[item + 2 + i] != ascii.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  /** The two bytes at an offset. */
  public int u2(int offset) {
    return ((bytes[offset] & 0xff) << 8) | (bytes[offset + 1] & 0xff);
  }

  /** The four bytes at an offset. */
  public int s4(int offset) {
    return RawCode.s4(bytes, offset);
  }

  /** The offset after the attribute that starts at this one. */
  int afterAttribute(int attribute) {
    return attribute + 6 + s4(attribute + 2);
  }

  /** The offset of the contents of the attribute of that name in a counted table, or 0. */
  int attribute(int table, String name) {
    int at = table + 2;
    for (int left = u2(table); left > 0; left--) {
      if (is(at, name)) {
        return at + 6;
      }
      at = afterAttribute(at);
    }
    return 0;
  }

  private int afterAttributes(int table) {
    int at = table + 2;
    for (int left = u2(table); left > 0; left--) {
      at = afterAttribute(at);
    }
    return at;
  }

  private int annotationIn(int method, String attribute, String descriptor) {
    int table = attribute(methods[method] + 6, attribute);
    int at = table + 2;
    for (int left = table == 0 ? 0 : u2(table); left > 0; left--) {
      if (is(at, descriptor)) {
        return at;
      }
      at = afterValues(at + 2, 2);
    }
    return 0;
  }

  /** Skips a counted list of an annotation's values, each after a name of that many bytes. */
  private int afterValues(int list, int nameSize) {
    int at = list + 2;
    for (int left = u2(list); left > 0; left--) {
      at += nameSize;
      at =
          switch (bytes[at]) {
            case 'e' -> at + 5;
            case '@' -> afterValues(at + 3, 2);
            case '[' -> afterValues(at + 1, 0);
            default -> at + 3;
          };
    }
    return at;
  }
}
