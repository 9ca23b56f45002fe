package dev.sponsor.agent.bytecode;

import java.util.Arrays;
import org.objectweb.asm.Opcodes;

/**
 * A method's code as it was compiled. A position is the number of an instruction, from 0.
 *
 * <p>Short and wide forms of an instruction have the opcode of the plain one, as in ASM.
 */
public final class RawMethod {
  /** An empty list of positions. */
  public static final int[] NONE = {};

  private static final int LDC2_W = 20;
  private static final int ILOAD_0 = 26;
  private static final int ISTORE_0 = 59;
  private static final int SHORT_FORMS = 20;
  private static final int[] PLAIN = plainOpcodes();

  /** The class that declares the method. */
  public final RawClass owner;

  /** The method's number in its class. */
  public final int number;

  /** How many instructions there are. */
  public final int length;

  // Few instructions are of these kinds. Listing them once spares each analysis a pass over the
  // code, which matters at start-up, when the rewriter itself is still being interpreted.

  /** The positions of the jumps and switches. */
  public final int[] jumps;

  /** The positions of the calls, with {@code invokedynamic}. */
  public final int[] calls;

  /** The positions of each {@code monitorenter} and {@code monitorexit}. */
  public final int[] monitors;

  /** The exception table. */
  public final Range[] ranges;

  /** The offset in the class file of each instruction, and last of the code's end. */
  final int[] offsets;

  /** The offset of the counted attributes of the code. */
  final int attributes;

  private final byte[] bytes;
  private final int[][] targets;
  private final boolean[] joins;

  /**
   * An entry of the exception table.
   *
   * @param start the first position that it covers
   * @param end the position after the last
   * @param handler the position of the handler
   * @param type the index of the exception's class, or 0 for any
   */
  public record Range(int start, int end, int handler, int type) {
    /** Tells whether the position lies in the range. */
    public boolean covers(int position) {
      return start <= position && position < end;
    }

    /** Tells whether the handler takes every exception. */
    public boolean catchesAny() {
      return type == 0;
    }
  }

  /** Finds the instructions of a method that has code. */
  public RawMethod(RawClass owner, int number) {
    this.owner = owner;
    this.number = number;
    bytes = owner.bytes;
    int start = owner.codeStart(number);
    int end = owner.codeEnd(number);
    offsets = new int[end - start + 1];
    // Each list keeps its size in its first element while it grows.
    int[] foundJumps = new int[16];
    int[] foundCalls = new int[16];
    int[] foundMonitors = new int[1];
    int count = 0;
    for (int at = start; at < end; at = RawCode.next(bytes, start, at)) {
      offsets[count] = at;
      int opcode = PLAIN[bytes[at] & 0xff];
      if (opcode >= Opcodes.INVOKEVIRTUAL && opcode <= Opcodes.INVOKEDYNAMIC) {
        foundCalls = append(foundCalls, count);
      } else if (opcode == Opcodes.MONITORENTER || opcode == Opcodes.MONITOREXIT) {
        foundMonitors = append(foundMonitors, count);
      } else if (opcode >= Opcodes.IFNULL
          || (opcode >= Opcodes.IFEQ && opcode <= Opcodes.LOOKUPSWITCH && opcode != Opcodes.RET)) {
        foundJumps = append(foundJumps, count);
      }
      count++;
    }
    offsets[count] = end;
    length = count;
    jumps = finish(foundJumps);
    calls = finish(foundCalls);
    monitors = finish(foundMonitors);
    targets = new int[length][];
    joins = new boolean[length];
    for (int jump : jumps) {
      targets[jump] = findTargets(jump);
    }
    ranges = new Range[owner.u2(end)];
    for (int i = 0; i < ranges.length; i++) {
      int at = end + 2 + 8 * i;
      int handler = join(start + owner.u2(at + 4));
      ranges[i] =
          new Range(
              positionAt(start + owner.u2(at)),
              positionAt(start + owner.u2(at + 2)),
              handler,
              owner.u2(at + 6));
    }
    attributes = end + 2 + 8 * ranges.length;
  }

  /** How many bytes the code has. */
  public int size() {
    return offsets[length] - offsets[0];
  }

  /** The method's name. */
  public String name() {
    return owner.text(owner.nameAt(number));
  }

  /** Tells whether the method has this name. */
  public boolean isNamed(String ascii) {
    return owner.is(owner.nameAt(number), ascii);
  }

  /** The method's descriptor. */
  public String descriptor() {
    return owner.text(owner.nameAt(number) + 2);
  }

  /** Tells whether the method has any of these access flags. */
  public boolean is(int flags) {
    return (owner.access(number) & flags) != 0;
  }

  /** Tells whether this is a constructor or a class's initialiser. */
  public boolean isInitialiser() {
    return bytes[owner.item(owner.nameAt(number)) + 2] == '<';
  }

  /** The opcode of an instruction. */
  public int opcode(int position) {
    int opcode = bytes[offsets[position]] & 0xff;
    return opcode == RawCode.WIDE ? bytes[offsets[position] + 1] & 0xff : PLAIN[opcode];
  }

  /** The local that a load, a store or an increment names. */
  public int local(int position) {
    int at = offsets[position];
    int opcode = bytes[at] & 0xff;
    if (opcode == RawCode.WIDE) {
      return owner.u2(at + 2);
    }
    if (opcode == PLAIN[opcode]) {
      return bytes[at + 1] & 0xff;
    }
    return (opcode - (opcode < ISTORE_0 ? ILOAD_0 : ISTORE_0)) & 3;
  }

  /** Where an instruction stores its operand, such as the index of a constant. */
  public int operandAt(int position) {
    return offsets[position] + 1;
  }

  /** Tells whether the instruction loads a long or a double from the constant pool. */
  public boolean loadsWideConstant(int position) {
    return bytes[offsets[position]] == LDC2_W;
  }

  /** Tells whether the instruction calls a method that it names. */
  public boolean isCall(int position) {
    int opcode = bytes[offsets[position]] & 0xff;
    return opcode >= Opcodes.INVOKEVIRTUAL && opcode <= Opcodes.INVOKEINTERFACE;
  }

  /** Tells whether the instruction calls a method whose name starts like this. */
  public boolean calls(int position, String start) {
    return isCall(position)
        && owner.text(owner.item(owner.item(operandAt(position)) + 2)).startsWith(start);
  }

  /** The field or method that an instruction names. */
  public MemberRef member(int position) {
    return owner.member(offsets[position] + 1);
  }

  /** Where the instruction can jump, apart from the next instruction and exception handlers. */
  public int[] targets(int position) {
    return targets[position] == null ? NONE : targets[position];
  }

  /** Tells whether a jump or an exception can arrive at this position. */
  public boolean isJoin(int position) {
    return joins[position];
  }

  /** Tells whether control can pass from this position to the next. */
  public boolean fallsThrough(int position) {
    int opcode = opcode(position);
    return opcode != Opcodes.GOTO
        && opcode != Opcodes.ATHROW
        && (opcode < Opcodes.RET || opcode > Opcodes.RETURN);
  }

  /** The source line of an instruction, or 0. */
  public int line(int position) {
    int wanted = offsets[position] - offsets[0];
    int nearest = 0;
    int line = 0;
    int attribute = attributes + 2;
    for (int left = owner.u2(attributes); left > 0; left--) {
      int end = owner.afterAttribute(attribute);
      for (int at = owner.is(attribute, "LineNumberTable") ? attribute + 8 : end;
          at < end;
          at += 4) {
        int from = owner.u2(at);
        if (from >= nearest && from <= wanted) {
          nearest = from;
          line = owner.u2(at + 2);
        }
      }
      attribute = end;
    }
    return line;
  }

  /** Tells whether the instruction is a switch. */
  boolean isSwitch(int position) {
    int opcode = bytes[offsets[position]] & 0xff;
    return opcode == Opcodes.TABLESWITCH || opcode == Opcodes.LOOKUPSWITCH;
  }

  /** Tells whether a jump holds its distance in four bytes. */
  boolean isWideJump(int position) {
    return (bytes[offsets[position]] & 0xff) >= RawCode.GOTO_W;
  }

  /** The position of the instruction that starts at this offset in the class file. */
  int positionAt(int offset) {
    int position = positionAround(offset);
    if (position < 0 || offsets[position] != offset) {
      throw new IllegalArgumentException("no instruction starts at " + (offset - offsets[0]));
    }
    return position;
  }

  /** The position of the instruction that holds this offset, which is all a debug table owes. */
  int positionAround(int offset) {
    int found = Arrays.binarySearch(offsets, 0, length + 1, offset);
    return found >= 0 ? found : -found - 2;
  }

  private int[] findTargets(int jump) {
    int at = offsets[jump];
    if (!isSwitch(jump)) {
      return new int[] {
        join(at + (isWideJump(jump) ? owner.s4(at + 1) : (short) owner.u2(at + 1)))
      };
    }
    int[] found = RawCode.switchEntries(bytes, offsets[0], at);
    for (int i = 0; i < found.length; i++) {
      found[i] = join(at + owner.s4(found[i]));
    }
    return found;
  }

  private int join(int offset) {
    int position = positionAt(offset);
    joins[position] = true;
    return position;
  }

  private static int[] append(int[] list, int position) {
    int size = ++list[0];
    int[] room = size < list.length ? list : Arrays.copyOf(list, 4 * size);
    room[size] = position;
    return room;
  }

  private static int[] finish(int[] list) {
    return list[0] == 0 ? NONE : Arrays.copyOfRange(list, 1, list[0] + 1);
  }

  private static int[] plainOpcodes() {
    int[] plain = new int[RawCode.JSR_W + 1];
    for (int opcode = 0; opcode < plain.length; opcode++) {
      plain[opcode] = opcode;
    }
    for (int form = 0; form < SHORT_FORMS; form++) {
      plain[ILOAD_0 + form] = Opcodes.ILOAD + form / 4;
      plain[ISTORE_0 + form] = Opcodes.ISTORE + form / 4;
    }
    plain[LDC2_W - 1] = Opcodes.LDC;
    plain[LDC2_W] = Opcodes.LDC;
    plain[RawCode.GOTO_W] = Opcodes.GOTO;
    plain[RawCode.JSR_W] = Opcodes.JSR;
    return plain;
  }
}
