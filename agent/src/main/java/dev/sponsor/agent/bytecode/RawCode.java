package dev.sponsor.agent.bytecode;

import org.objectweb.asm.Opcodes;

/** Reads instructions straight from a class file's bytes. */
public final class RawCode {
  static final int WIDE = 196;
  static final int GOTO_W = 200;
  static final int JSR_W = 201;

  /** The length of each instruction by its opcode, twenty to a line; 0 where it varies. */
  private static final byte[] LENGTHS =
      digits(
          "11111111111111112323"
              + "32222211111111111111"
              + "11111111111111222221"
              + "11111111111111111111"
              + "11111111111111111111"
              + "11111111111111111111"
              + "11111111111131111111"
              + "11111111111113333333"
              + "33333333320011111133"
              + "33333553231133110433"
              + "55");

  private RawCode() {}

  /** The offset of the instruction after the one at {@code at}, in code that begins at start. */
  public static int next(byte[] bytes, int start, int at) {
    int opcode = bytes[at] & 0xff;
    int length = LENGTHS[opcode];
    if (length != 0) {
      return at + length;
    }
    if (opcode == WIDE) {
      return at + ((bytes[at + 1] & 0xff) == Opcodes.IINC ? 6 : 4);
    }
    int table = switchTable(start, at);
    int end =
        opcode == Opcodes.TABLESWITCH
            ? table + 12 + 4 * (s4(bytes, table + 8) - s4(bytes, table + 4) + 1)
            : table + 8 + 8 * s4(bytes, table + 4);
    if (end <= at) {
      throw new IllegalArgumentException("a switch has a negative number of cases");
    }
    return end;
  }

  /** Tells whether the instruction at {@code at} can jump to itself or to an earlier one. */
  public static boolean jumpsBack(byte[] bytes, int start, int at) {
    int opcode = bytes[at] & 0xff;
    if ((opcode >= Opcodes.IFEQ && opcode <= Opcodes.GOTO)
        || opcode == Opcodes.IFNULL
        || opcode == Opcodes.IFNONNULL) {
      return (short) u2(bytes, at + 1) <= 0;
    }
    if (opcode == GOTO_W) {
      return s4(bytes, at + 1) <= 0;
    }
    if (opcode != Opcodes.TABLESWITCH && opcode != Opcodes.LOOKUPSWITCH) {
      return false;
    }
    for (int entry : switchEntries(bytes, start, at)) {
      if (s4(bytes, entry) <= 0) {
        return true;
      }
    }
    return false;
  }

  /** Where the switch at {@code at} keeps the distance to each case, and last to its default. */
  static int[] switchEntries(byte[] bytes, int start, int at) {
    int table = switchTable(start, at);
    int step = (bytes[at] & 0xff) == Opcodes.TABLESWITCH ? 4 : 8;
    int[] entries = new int[(next(bytes, start, at) - table - 16 + step) / step + 1];
    for (int i = 0; i < entries.length - 1; i++) {
      entries[i] = table + 12 + i * step;
    }
    entries[entries.length - 1] = table;
    return entries;
  }

  static int u2(byte[] bytes, int at) {
    return ((bytes[at] & 0xff) << 8) | (bytes[at + 1] & 0xff);
  }

  static int s4(byte[] bytes, int at) {
    return (u2(bytes, at) << 16) | u2(bytes, at + 2);
  }

  /** A switch's operands are padded to a multiple of four bytes from the start of the code. */
  static int switchTable(int start, int at) {
    return at + 4 - ((at - start) & 3);
  }

  private static byte[] digits(String text) {
    byte[] digits = new byte[text.length()];
    for (int i = 0; i < digits.length; i++) {
      digits[i] = (byte) (text.charAt(i) - '0');
    }
    return digits;
  }
}
