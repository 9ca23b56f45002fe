package dev.sponsor.agent.bytecode;

import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/** A run of new instructions. It may have one frame, and one jump to the method's new exit. */
public final class NewCode {
  /** In a frame, a local that holds an int. Any other name is a class's. */
  public static final String INT = "I";

  static final int NOWHERE = -1;

  private static final int LDC_W = 19;

  final ByteWriter bytes = new ByteWriter(12);

  /** Where the frame is, and its locals and stack, which are null for the method's initial ones. */
  int frameAt = NOWHERE;

  @Nullable ByteWriter frame;
  int exitJumpAt = NOWHERE;

  /** Where the handler for all the code before it is, and the index of the class in its frame. */
  int handlerAt = NOWHERE;

  int caughtType;

  /** Where the run is in the new code, once that is written. */
  int address;

  private final ClassEditor pool;

  NewCode(ClassEditor pool) {
    this.pool = pool;
  }

  /** Adds an instruction that has no operand. */
  public NewCode op(int opcode) {
    bytes.u1(opcode);
    return this;
  }

  /** Adds an instruction whose operand is the index of one of the class's own constants. */
  public NewCode op(int opcode, int constant) {
    bytes.u1(opcode);
    bytes.u2(constant);
    return this;
  }

  /** Adds an access to a field, or a call to a method of a class. */
  public NewCode op(int opcode, MemberRef member) {
    int tag = opcode <= Opcodes.PUTFIELD ? ClassEditor.FIELD : ClassEditor.METHOD;
    return op(opcode, pool.member(tag, member));
  }

  /** Adds a load or a store. */
  public NewCode local(int opcode, int slot) {
    return slot > 0xff ? op(RawCode.WIDE).op(opcode, slot) : op(opcode).op(slot);
  }

  /** Pushes an int. */
  public NewCode push(int value) {
    if (value >= 0 && value <= 5) {
      return op(Opcodes.ICONST_0 + value);
    }
    return value == (short) value ? op(Opcodes.SIPUSH, value) : op(LDC_W, pool.integer(value));
  }

  /** Pushes the class that is being edited. */
  public NewCode pushOwnClass() {
    return op(LDC_W, pool.type.self);
  }

  /** Pushes an empty array of that class, which unlike the class itself any version can. */
  public NewCode pushArrayOfOwnClass() {
    return push(0).op(Opcodes.ANEWARRAY, pool.type.self);
  }

  /** Adds a cast. */
  public NewCode cast(String internalName) {
    return op(Opcodes.CHECKCAST, pool.type(internalName));
  }

  /** Adds a jump to {@link MethodEditor#exit}. */
  public NewCode jumpToExit(int opcode) {
    exitJumpAt = jump(opcode);
    return this;
  }

  /** Adds a jump forward, in code for the method's entry. Returns what {@link #land} needs. */
  public int jump(int opcode) {
    op(opcode, 0);
    return bytes.size() - 3;
  }

  /** Makes the jump arrive here, with the stack empty. */
  public void land(int jump) {
    bytes.setU2(jump + 1, bytes.size() - jump);
    // This is the method's initial frame, so the compressed frames after it keep their meaning.
    frameAt = bytes.size();
    // The next instruction may have a frame of its own.
    op(Opcodes.NOP);
  }

  /** Ends code for the method's entry that has no jump, and discards whatever that throws. */
  public void ignoreFailure() {
    int done = jump(Opcodes.GOTO);
    handlerAt = bytes.size();
    caughtType = pool.type(EntryExitCode.THROWABLE);
    // Stack: the exception.
    op(Opcodes.POP);
    land(done);
  }

  /**
   * Gives the frame at this point of code that follows the method's own. Null is an unused local.
   */
  NewCode frame(@Nullable String[] locals, String... stack) {
    frameAt = bytes.size();
    ByteWriter types = new ByteWriter(16);
    addTypes(types, locals);
    addTypes(types, stack);
    frame = types;
    return this;
  }

  private void addTypes(ByteWriter out, @Nullable String[] types) {
    out.u2(types.length);
    for (String type : types) {
      if (type == null) {
        out.u1(Opcodes.TOP);
      } else if (type.equals(INT)) {
        out.u1(Opcodes.INTEGER);
      } else {
        out.u1(StackMapWriter.OBJECT);
        out.u2(pool.type(type));
      }
    }
  }
}
