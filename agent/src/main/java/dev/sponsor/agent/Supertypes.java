package dev.sponsor.agent;

import java.nio.charset.StandardCharsets;

/** Reads the supertypes of one of the agent's own class files, before ASM has been defined. */
final class Supertypes {
  private static final int POOL_COUNT = 8;
  private static final int UTF8 = 1;
  private static final int LONG = 5;
  private static final int DOUBLE = 6;

  /** The size of a constant of each tag, from section 4.4 of the JVM specification. */
  private static final int[] SIZES = {
    0, 3, 0, 5, 5, 9, 9, 3, 3, 5, 5, 5, 5, 0, 0, 4, 3, 5, 5, 3, 3
  };

  private Supertypes() {}

  /** The internal names of the superclass and the interfaces. */
  static String[] of(byte[] code) {
    int[] offsets = new int[u2(code, POOL_COUNT)];
    int at = POOL_COUNT + 2;
    int index = 1;
    while (index < offsets.length) {
      int tag = code[at];
      offsets[index] = at + 1;
      at += SIZES[tag] + (tag == UTF8 ? u2(code, at + 1) : 0);
      index += tag == LONG || tag == DOUBLE ? 2 : 1;
    }
    // Next come the access flags, this class, the superclass, and the counted interfaces.
    String[] names = new String[1 + u2(code, at + 6)];
    for (int i = 0; i < names.length; i++) {
      int text = offsets[u2(code, offsets[u2(code, i == 0 ? at + 4 : at + 6 + 2 * i)])];
      names[i] = new String(code, text + 2, u2(code, text), StandardCharsets.ISO_8859_1);
    }
    return names;
  }

  private static int u2(byte[] code, int at) {
    return ((code[at] & 0xFF) << 8) | (code[at + 1] & 0xFF);
  }
}
