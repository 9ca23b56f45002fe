package dev.sponsor.agent.bytecode;

import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassTooLargeException;

/**
 * Gives methods new code, and copies the rest of a class file as it is.
 *
 * <p>New constants go at the end of the pool even if it has their like, so it is never searched.
 */
public final class ClassEditor {
  static final int FIELD = 9;
  static final int METHOD = 10;

  private static final int UTF8 = 1;
  private static final int INTEGER = 3;
  private static final int CLASS = 7;
  private static final int NAME_AND_TYPE = 12;
  private static final int POOL_COUNT = 8;
  private static final int MOST_CONSTANTS = 0xffff;

  final RawClass type;

  private final ByteWriter constants = new ByteWriter(256);
  private final Map<String, Integer> classes = new HashMap<>();

  // A record's own hash code needs invokedynamic.
  private final IdentityHashMap<MemberRef, Integer> members = new IdentityHashMap<>();
  private final Map<String, Integer> texts = new HashMap<>();
  private final @Nullable ByteWriter[] codes;
  private int count;

  /** Starts with no change. */
  public ClassEditor(RawClass type) {
    this.type = type;
    codes = new ByteWriter[type.methodCount()];
    count = type.constantCount();
  }

  /** The class file with the methods that were committed, or null if there were none. */
  public byte @Nullable [] toBytes() {
    int size = type.bytes.length + constants.size();
    boolean changed = false;
    for (int i = 0; i < codes.length; i++) {
      ByteWriter code = codes[i];
      if (code != null) {
        size += code.size() - type.s4(type.codes[i] - 4);
        changed = true;
      }
    }
    if (!changed) {
      return null;
    }
    if (count > MOST_CONSTANTS) {
      throw new ClassTooLargeException(type.name(), count);
    }
    ByteWriter out = new ByteWriter(size);
    int copied = type.reader.header;
    out.add(type.bytes, 0, copied);
    out.setU2(POOL_COUNT, count);
    out.add(constants);
    for (int i = 0; i < codes.length; i++) {
      ByteWriter code = codes[i];
      if (code != null) {
        out.add(type.bytes, copied, type.codes[i] - 4);
        out.s4(code.size());
        out.add(code);
        copied = type.afterAttribute(type.codes[i] - 6);
      }
    }
    out.add(type.bytes, copied, type.bytes.length);
    return out.toArray();
  }

  /** Replaces the contents of a method's Code attribute. */
  void replace(int method, ByteWriter code) {
    codes[method] = code;
  }

  /** The index of a text, which is in ASCII as all the names of hooks and of the JDK are. */
  int text(String ascii) {
    Integer known = texts.get(ascii);
    if (known != null) {
      return known;
    }
    constants.u1(UTF8);
    constants.u2(ascii.length());
    for (int i = 0; i < ascii.length(); i++) {
      constants.u1(ascii.charAt(i));
    }
    texts.put(ascii, count);
    return count++;
  }

  int type(String internalName) {
    Integer known = classes.get(internalName);
    if (known != null) {
      return known;
    }
    int name = text(internalName);
    constants.u1(CLASS);
    constants.u2(name);
    classes.put(internalName, count);
    return count++;
  }

  /** The index of a {@link #FIELD} or a {@link #METHOD}. */
  int member(int tag, MemberRef member) {
    Integer known = members.get(member);
    if (known != null) {
      return known;
    }
    int nameAndType = add(NAME_AND_TYPE, text(member.name()) << 16 | text(member.descriptor()));
    int index = add(tag, type(member.owner()) << 16 | nameAndType);
    members.put(member, index);
    return index;
  }

  int integer(int value) {
    return add(INTEGER, value);
  }

  private int add(int tag, int contents) {
    constants.u1(tag);
    constants.s4(contents);
    return count++;
  }
}
