package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.OperandFinder;
import dev.sponsor.agent.bytecode.NewCode;
import dev.sponsor.agent.bytecode.RawClass;
import dev.sponsor.agent.bytecode.RawMethod;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * An object that a method can read at its entry. The method itself may read it only later, or
 * never, so that read must not load a class, initialise one or wait for one, and must not throw.
 */
final class EntryValue {
  private static final int CAPTURED = Opcodes.ACC_SYNTHETIC | Opcodes.ACC_FINAL;

  private final RawMethod code;

  /**
   * The position that pushes the object, after {@link #holder} has pushed what it is a field of.
   */
  private final int read;

  private final @Nullable EntryValue holder;

  private EntryValue(RawMethod code, int read, @Nullable EntryValue holder) {
    this.code = code;
    this.read = read;
    this.holder = holder;
  }

  /** The receiver of the call at this position, if it is such an object. */
  static @Nullable EntryValue receiverOf(RawMethod code, int call) {
    int slots = OperandFinder.argumentSlots(code.member(call).descriptor());
    int arguments = OperandFinder.start(code, call, slots);
    return arguments == OperandFinder.UNKNOWN ? null : onTopBefore(code, arguments);
  }

  /** The same text for values that are read in the same way. */
  String key() {
    String step = isLocal() ? "#" + code.local(read) : code.member(read).name();
    return holder == null ? step : holder.key() + "." + step;
  }

  /** Adds to code for the method's entry a call that takes the object, a signal and a site. */
  void passTo(NewCode entry, Hook hook, int signal, int site) {
    boolean mayWait = code.opcode(read) == Opcodes.GETSTATIC && !code.is(Opcodes.ACC_STATIC);
    int skip = 0;
    if (mayWait) {
      // An instance can escape from the class's initialiser, while that runs or before it fails.
      Hook.IS_INITIALISED.call(entry.pushOwnClass());
      skip = entry.jump(Opcodes.IFEQ);
    }
    hook.call(push(entry).push(signal).push(site));
    if (mayWait) {
      entry.land(skip);
    } else if (holder != null && holder.holder != null) {
      // The outer class may lack the field. Its instance is null if no constructor has run.
      entry.ignoreFailure();
    }
  }

  private NewCode push(NewCode entry) {
    if (isLocal()) {
      return entry.local(Opcodes.ALOAD, code.local(read));
    }
    int field = code.owner.u2(code.operandAt(read));
    return (holder == null ? entry : holder.push(entry)).op(code.opcode(read), field);
  }

  private static @Nullable EntryValue onTopBefore(RawMethod code, int position) {
    int at = position;
    do {
      if (at == 0 || code.isJoin(at)) {
        return null;
      }
      at--;
    } while (code.opcode(at) == Opcodes.CHECKCAST || code.opcode(at) == Opcodes.IINC);
    return switch (code.opcode(at)) {
      case Opcodes.ALOAD -> local(code, at);
      case Opcodes.GETSTATIC -> readsObject(code, at) ? staticField(code, at) : null;
      case Opcodes.GETFIELD -> readsObject(code, at) ? field(code, at) : null;
      default -> null;
    };
  }

  /** The finder of operands can be misled, and a hook must verify whatever it has found. */
  private static boolean readsObject(RawMethod code, int position) {
    return Type.getType(code.member(position).descriptor()).getSort() >= Type.ARRAY;
  }

  /** A parameter that is never assigned, or another local that is assigned once. */
  private static @Nullable EntryValue local(RawMethod code, int load) {
    int slot = code.local(load);
    int stores = 0;
    int store = 0;
    for (int i = 0; i < code.length; i++) {
      if (code.opcode(i) == Opcodes.ASTORE && code.local(i) == slot) {
        stores++;
        store = i;
      }
    }
    int receiverSlots = code.is(Opcodes.ACC_STATIC) ? 0 : 1;
    if (slot >= receiverSlots + OperandFinder.argumentSlots(code.descriptor())) {
      return stores == 1 && store < load ? onTopBefore(code, store) : null;
    }
    boolean unconstructed = slot < receiverSlots && code.isInitialiser();
    return stores == 0 && !unconstructed ? new EntryValue(code, load, null) : null;
  }

  /** Reading another class's field, even an inherited one, could initialise that class. */
  private static @Nullable EntryValue staticField(RawMethod code, int position) {
    boolean safe =
        declares(code, position, Opcodes.ACC_STATIC, Opcodes.ACC_STATIC)
            && !code.isInitialiser()
            && (code.is(Opcodes.ACC_STATIC) || code.owner.version() >= Opcodes.V1_5);
    return safe ? new EntryValue(code, position, null) : null;
  }

  private static @Nullable EntryValue field(RawMethod code, int position) {
    EntryValue holder = onTopBefore(code, position);
    if (holder == null) {
      return null;
    }
    boolean ofThis = holder.isThis() && declares(code, position, Opcodes.ACC_STATIC, 0);
    return ofThis || holder.isOuterInstance(code.member(position).owner())
        ? new EntryValue(code, position, holder)
        : null;
  }

  /**
   * Tells whether this very class declares the instruction's field, with those of the flags set.
   */
  private static boolean declares(RawMethod code, int position, int flags, int set) {
    int access = code.owner.fieldAccess(code.member(position));
    return access != RawClass.UNDECLARED && (access & flags) == set;
  }

  private boolean isLocal() {
    return code.opcode(read) == Opcodes.ALOAD;
  }

  private boolean isThis() {
    return isLocal() && code.local(read) == 0 && !code.is(Opcodes.ACC_STATIC);
  }

  /**
   * Tells whether this is an outer instance of exactly that type. Its class is loaded, and by the
   * same loader. Access to a private field would also load the host of the nest, so it must be that
   * too.
   */
  private boolean isOuterInstance(String type) {
    String host = code.owner.nestHost();
    return holder != null
        && holder.isThis()
        && (host == null || host.equals(type))
        && code.member(read).name().startsWith("this$")
        && declares(code, read, CAPTURED, CAPTURED)
        && Type.getType(code.member(read).descriptor()).getInternalName().equals(type);
  }
}
