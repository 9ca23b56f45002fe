package dev.sponsor.agent.bytecode;

import java.util.List;

/** Writes a method's stack map frames at their new addresses, with those of the new code. */
final class StackMapWriter {
  static final String ATTRIBUTE = "StackMapTable";

  // The tags of the types that have an operand.
  static final int OBJECT = 7;
  private static final int UNINITIALISED = 8;

  // The kinds of frame. The first two hold their distance; they are written in their long forms.
  private static final int SHORT_ONE_ITEM = 64;
  private static final int RESERVED = 128;
  private static final int ONE_ITEM = 247;
  private static final int SAME = 251;
  private static final int FULL = 255;

  private final RawMethod method;
  private final RawClass type;
  private final int[] labels;
  private final int[] addresses;
  private final ByteWriter out;
  private int count;
  private int lastAddress = -1;

  StackMapWriter(RawMethod method, int[] labels, int[] addresses, ByteWriter out) {
    this.method = method;
    this.labels = labels;
    this.addresses = addresses;
    this.out = out;
    type = method.owner;
  }

  /** Writes the table, given the offset of the method's own attribute or 0. */
  void write(int attribute, List<NewCode> added) {
    int table = out.size();
    out.u2(0);
    for (NewCode code : added) {
      if (code.frameAt != NewCode.NOWHERE && code.frame == null) {
        if (code.handlerAt != NewCode.NOWHERE) {
          start(ONE_ITEM, code.address + code.handlerAt);
          out.u1(OBJECT);
          out.u2(code.caughtType);
        }
        start(SAME, code.address + code.frameAt);
      }
    }
    if (attribute != 0) {
      move(attribute + 6);
    }
    for (NewCode code : added) {
      if (code.frame != null) {
        start(FULL, code.address + code.frameAt);
        out.add(code.frame);
      }
    }
    out.setU2(table, count);
  }

  private void move(int table) {
    int at = table + 2;
    int offset = method.offsets[0] - 1;
    for (int left = type.u2(table); left > 0; left--) {
      int kind = type.bytes[at++] & 0xff;
      if (kind < RESERVED) {
        offset += kind % SHORT_ONE_ITEM + 1;
        kind = kind < SHORT_ONE_ITEM ? SAME : ONE_ITEM;
      } else {
        offset += type.u2(at) + 1;
        at += 2;
      }
      start(kind, labels[method.positionAt(offset)]);
      if (kind == FULL) {
        at = copyCountedTypes(copyCountedTypes(at));
      } else {
        at = copyTypes(at, kind == ONE_ITEM ? 1 : kind - SAME);
      }
    }
  }

  private void start(int kind, int address) {
    out.u1(kind);
    out.u2(address - lastAddress - 1);
    lastAddress = address;
    count++;
  }

  private int copyCountedTypes(int at) {
    out.u2(type.u2(at));
    return copyTypes(at + 2, type.u2(at));
  }

  private int copyTypes(int from, int types) {
    int at = from;
    for (int left = types; left > 0; left--) {
      int tag = type.bytes[at++];
      out.u1(tag);
      if (tag == OBJECT || tag == UNINITIALISED) {
        // An uninitialised object is known by the address of its NEW.
        int operand = type.u2(at);
        out.u2(tag == OBJECT ? operand : addresses[method.positionAt(method.offsets[0] + operand)]);
        at += 2;
      }
    }
    return at;
  }
}
