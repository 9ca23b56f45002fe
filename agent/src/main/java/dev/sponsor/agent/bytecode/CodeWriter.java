package dev.sponsor.agent.bytecode;

import dev.sponsor.agent.bytecode.RawMethod.Range;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Opcodes;

/**
 * Writes a Code attribute with its edits, and moves every address in it. An address is an offset
 * from the start of the new code.
 */
final class CodeWriter {
  private static final int MOST = 0xffff;

  /** The sizes of the stack, the locals and the code come before the code. */
  private static final int START = 8;

  private final MethodEditor edits;
  private final RawMethod method;
  private final RawClass type;
  private final ByteWriter out;

  /** For each position and the end, the address of the code before it, where jumps arrive. */
  private final int[] labels;

  /** For each position, the address of the instruction itself. */
  private final int[] addresses;

  /** The runs that have a frame or a jump to the exit, in the order of their addresses. */
  private final List<NewCode> marked = new ArrayList<>();

  CodeWriter(MethodEditor edits) {
    this.edits = edits;
    method = edits.method;
    type = method.owner;
    out = new ByteWriter(type.s4(type.codes[method.number] - 4) + 128);
    labels = new int[method.length + 1];
    addresses = new int[method.length];
  }

  ByteWriter write(int extraStack, int longest) {
    int code = type.codes[method.number];
    int locals = type.u2(code + 2) + edits.extraLocals;
    out.u2(Math.min(MOST, type.u2(code) + extraStack));
    out.u2(locals);
    out.s4(0);
    for (EntryExitCode bracket : edits.brackets) {
      add(bracket.entry);
    }
    writeInstructions();
    writeEndings();
    if (here() > longest || locals > MOST) {
      throw new MethodTooLargeException(type.name(), method.name(), method.descriptor(), here());
    }
    out.setS4(START - 4, here());
    aimJumps();
    writeRanges();
    writeAttributes();
    return out;
  }

  private int here() {
    return out.size() - START;
  }

  private void add(@Nullable NewCode code) {
    if (code != null) {
      code.address = here();
      out.add(code.bytes);
      if (code.frameAt != NewCode.NOWHERE || code.exitJumpAt != NewCode.NOWHERE) {
        marked.add(code);
      }
    }
  }

  /** Copies the stretches between edits whole. */
  private void writeInstructions() {
    byte[] bytes = type.bytes;
    int[] offsets = method.offsets;
    NewCode[] before = edits.before;
    NewCode[] after = edits.after;
    int copied = offsets[0];
    int shift = here() - copied;
    for (int i = 0; i < addresses.length; i++) {
      labels[i] = offsets[i] + shift;
      addresses[i] = labels[i];
      int opcode = bytes[offsets[i]] & 0xff;
      if (before[i] != null
          || after[i] != null
          || (opcode >= Opcodes.TABLESWITCH && opcode <= Opcodes.RETURN)) {
        out.add(bytes, copied, offsets[i]);
        writeInstruction(i, opcode);
        copied = offsets[i + 1];
        shift = here() - copied;
      }
    }
    out.add(bytes, copied, offsets[method.length]);
    labels[method.length] = here();
  }

  private void writeInstruction(int position, int opcode) {
    add(edits.before[position]);
    if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
      beforeReturn();
    }
    addresses[position] = here();
    int from = method.offsets[position];
    if (method.isSwitch(position)) {
      out.u1(opcode);
      while (here() % 4 != 0) {
        out.u1(0);
      }
      from = RawCode.switchTable(method.offsets[0], from);
    }
    if (!edits.removed[position]) {
      out.add(type.bytes, from, method.offsets[position + 1]);
    }
    add(edits.after[position]);
  }

  private void beforeReturn() {
    for (int i = edits.brackets.size() - 1; i >= 0; i--) {
      add(edits.brackets.get(i).onReturn);
    }
  }

  private void writeEndings() {
    if (edits.exit != null) {
      add(edits.exit);
      beforeReturn();
      out.u1(edits.exitOpcode);
    }
    for (int i = edits.brackets.size() - 1; i >= 0; i--) {
      NewCode handler = edits.brackets.get(i).handler;
      if (handler != null) {
        add(handler);
        out.u1(Opcodes.ATHROW);
      }
    }
  }

  private void aimJumps() {
    FarJumpException far = null;
    for (int jump : method.jumps) {
      int from = addresses[jump];
      int[] targets = method.targets(jump);
      int distance = labels[targets[0]] - from;
      if (method.isSwitch(jump)) {
        aimSwitch(jump, targets);
      } else if (method.isWideJump(jump)) {
        out.setS4(START + from + 1, distance);
      } else if (distance == (short) distance) {
        out.setU2(START + from + 1, distance);
      } else {
        far = far != null ? far : new FarJumpException(method);
        far.add(jump);
      }
    }
    if (far != null) {
      throw far;
    }
    for (NewCode code : marked) {
      if (code.exitJumpAt != NewCode.NOWHERE) {
        int from = code.address + code.exitJumpAt;
        out.setU2(START + from + 1, labels[method.length] - from);
      }
    }
  }

  private void aimSwitch(int jump, int[] targets) {
    int from = addresses[jump];
    int moved =
        RawCode.switchTable(0, from) - RawCode.switchTable(method.offsets[0], method.offsets[jump]);
    int[] entries = RawCode.switchEntries(type.bytes, method.offsets[0], method.offsets[jump]);
    for (int i = 0; i < entries.length; i++) {
      out.setS4(START + entries[i] + moved, labels[targets[i]] - from);
    }
  }

  private void writeRanges() {
    int table = out.size();
    out.u2(0);
    for (NewCode code : marked) {
      if (code.handlerAt != NewCode.NOWHERE) {
        int handler = code.address + code.handlerAt;
        writeRange(code.address, handler, handler, 0);
      }
    }
    for (int i = 0; i < method.ranges.length; i++) {
      Range range = method.ranges[i];
      NewCode left = edits.endsEarly[i] ? edits.after[range.end() - 1] : null;
      int end = left != null ? left.address : labels[range.end()];
      writeRange(labels[range.start()], end, labels[range.handler()], range.type());
    }
    for (int i = edits.brackets.size() - 1; i >= 0; i--) {
      NewCode entry = edits.brackets.get(i).entry;
      NewCode handler = edits.brackets.get(i).handler;
      if (handler != null) {
        // The type is "any": C1 and C2 refuse monitor code under a handler that names Throwable.
        writeRange(entry.address + entry.bytes.size(), handler.address, handler.address, 0);
      }
    }
    out.setU2(table, (out.size() - table) / 8);
  }

  private void writeRange(int start, int end, int handler, int exception) {
    out.u2(start);
    out.u2(end);
    out.u2(handler);
    out.u2(exception);
  }

  /** Keeps the attributes that the JVM reads. Any other could hold addresses that are now wrong. */
  private void writeAttributes() {
    int table = out.size();
    int written = 0;
    int frames = 0;
    out.u2(0);
    int at = method.attributes + 2;
    for (int left = type.u2(method.attributes); left > 0; left--) {
      if (type.is(at, "LineNumberTable")) {
        writeDebugTable(at, 4);
        written++;
      } else if (type.is(at, "LocalVariableTable") || type.is(at, "LocalVariableTypeTable")) {
        writeDebugTable(at, 10);
        written++;
      } else if (type.is(at, StackMapWriter.ATTRIBUTE)) {
        frames = at;
      }
      at = type.afterAttribute(at);
    }
    // Some tools leave frames in a class too old for them, which the JVM ignores.
    if (type.isFramed() && (frames != 0 || !marked.isEmpty())) {
      int name = frames != 0 ? type.u2(frames) : edits.owner.text(StackMapWriter.ATTRIBUTE);
      int start = out.startAttribute(name);
      new StackMapWriter(method, labels, addresses, out).write(frames, marked);
      out.endAttribute(start);
      written++;
    }
    out.setU2(table, written);
  }

  /** Each entry starts with an address. In those of a variable, a length follows. */
  private void writeDebugTable(int attribute, int entrySize) {
    int end = type.afterAttribute(attribute);
    int moved = out.size() - attribute;
    out.add(type.bytes, attribute, end);
    for (int at = attribute + 8; at < end; at += entrySize) {
      int from = type.u2(at);
      // The first line and the parameters' names also cover the code at the entry.
      int start = from == 0 ? 0 : label(from);
      out.setU2(at + moved, start);
      if (entrySize > 4) {
        out.setU2(at + moved + 2, label(from + type.u2(at + 2)) - start);
      }
    }
  }

  private int label(int oldAddress) {
    return labels[method.positionAround(method.offsets[0] + oldAddress)];
  }
}
