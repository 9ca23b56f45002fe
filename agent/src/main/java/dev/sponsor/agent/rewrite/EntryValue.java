package dev.sponsor.agent.rewrite;

import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** An object that a method can read at its entry with no side effect and no exception. */
final class EntryValue {
  private static final int CAPTURED = Opcodes.ACC_SYNTHETIC | Opcodes.ACC_FINAL;

  /** Pushes the object, after {@link #holder} has pushed the object that it is a field of. */
  private final AbstractInsnNode read;

  private final @Nullable EntryValue holder;

  private EntryValue(AbstractInsnNode read, @Nullable EntryValue holder) {
    this.read = read;
    this.holder = holder;
  }

  /** The receiver of the call at this position, if it is such an object. */
  static @Nullable EntryValue receiverOf(MethodBody body, int call) {
    int slots = Operands.argumentSlots(((MethodInsnNode) body.code[call]).desc);
    int arguments = Operands.start(body, call, slots);
    return arguments == Operands.UNKNOWN ? null : onTopBefore(body, arguments);
  }

  /** The same text for values that are read in the same way. */
  String key() {
    String step = read instanceof FieldInsnNode field ? field.name : "#" + ((VarInsnNode) read).var;
    return holder == null ? step : holder.key() + "." + step;
  }

  /** Code for the method's entry that hands the object to {@code consumer}. */
  InsnList passTo(InsnList consumer, boolean framed) {
    consumer.insert(push());
    if (holder != null && holder.holder != null) {
      // Even an outer instance can be null, in an object that no constructor has run on.
      LabelNode skip = new LabelNode();
      consumer.insert(new JumpInsnNode(Opcodes.IFNULL, skip));
      consumer.insert(holder.push());
      consumer.add(skip);
      if (framed) {
        // This is the method's initial frame, so the compressed frames after it keep their meaning.
        consumer.add(new FrameNode(Opcodes.F_SAME, 0, null, 0, null));
      }
      // The next instruction may have a frame of its own.
      consumer.add(new InsnNode(Opcodes.NOP));
    }
    return consumer;
  }

  private InsnList push() {
    InsnList code = holder == null ? new InsnList() : holder.push();
    code.add(read.clone(null));
    return code;
  }

  private static @Nullable EntryValue onTopBefore(MethodBody body, int position) {
    int at = position - 1;
    while (at >= 0 && !body.isJoin(at) && leavesTopAlone(body.code[at].getOpcode())) {
      at--;
    }
    if (at < 0) {
      return null;
    }
    return switch (body.code[at].getOpcode()) {
      case Opcodes.ALOAD -> local(body, at);
      case Opcodes.GETSTATIC -> staticField(body, (FieldInsnNode) body.code[at]);
      case Opcodes.GETFIELD -> field(body, at);
      default -> null;
    };
  }

  private static boolean leavesTopAlone(int opcode) {
    return opcode < 0 || opcode == Opcodes.CHECKCAST || opcode == Opcodes.IINC;
  }

  /** A parameter that is never assigned, or another local that is assigned once. */
  private static @Nullable EntryValue local(MethodBody body, int load) {
    int slot = ((VarInsnNode) body.code[load]).var;
    int stores = 0;
    int store = 0;
    for (int i = 0; i < body.code.length; i++) {
      if (body.code[i].getOpcode() == Opcodes.ASTORE && ((VarInsnNode) body.code[i]).var == slot) {
        stores++;
        store = i;
      }
    }
    int receiverSlots = body.is(Opcodes.ACC_STATIC) ? 0 : 1;
    if (slot >= receiverSlots + Operands.argumentSlots(body.method.desc)) {
      return stores == 1 && store < load ? onTopBefore(body, store) : null;
    }
    boolean unconstructed = slot < receiverSlots && body.isInitialiser();
    return stores == 0 && !unconstructed ? new EntryValue(body.code[load], null) : null;
  }

  /** Reading another class's field, even an inherited one, could initialise that class. */
  private static @Nullable EntryValue staticField(MethodBody body, FieldInsnNode access) {
    FieldNode field = body.owner.declared(access);
    boolean safe =
        field != null && (field.access & Opcodes.ACC_STATIC) != 0 && !body.isInitialiser();
    return safe ? new EntryValue(access, null) : null;
  }

  private static @Nullable EntryValue field(MethodBody body, int position) {
    FieldInsnNode access = (FieldInsnNode) body.code[position];
    EntryValue holder = onTopBefore(body, position);
    if (holder == null) {
      return null;
    }
    FieldNode field = body.owner.declared(access);
    boolean ofThis =
        holder.isThis(body) && field != null && (field.access & Opcodes.ACC_STATIC) == 0;
    return ofThis || holder.isCaptured(body, access.owner) ? new EntryValue(access, holder) : null;
  }

  private boolean isThis(MethodBody body) {
    return read instanceof VarInsnNode load && load.var == 0 && !body.is(Opcodes.ACC_STATIC);
  }

  /** Tells whether this is an outer instance or a captured variable, of exactly that type. */
  private boolean isCaptured(MethodBody body, String type) {
    if (holder == null || !holder.isThis(body)) {
      return false;
    }
    FieldNode field = body.owner.declared((FieldInsnNode) read);
    return field != null
        && (field.access & CAPTURED) == CAPTURED
        && Type.getType(field.desc).getInternalName().equals(type);
  }
}
