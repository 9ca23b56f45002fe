package dev.sponsor.agent.rewrite;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;

/**
 * A method's original code, and the edits planned for it.
 *
 * <p>Edits wait until {@link #apply}, so every analysis sees the code as it was compiled, and a
 * position is always an index into {@link #code}. Inserted code touches the instruction that it is
 * anchored to, with no label between, and so shares its line and its exception handlers.
 */
final class MethodBody {
  /** The most that a hook's arguments add to the operand stack: an object and two ints. */
  private static final int HOOK_STACK = 3;

  private static final int[] NONE = {};

  private record Edit(AbstractInsnNode anchor, InsnList code, boolean after) {}

  private record Scope(InsnList entry, @Nullable InsnList onReturn, @Nullable InsnList onThrow) {}

  final ParsedClass owner;
  final MethodNode method;

  /** The instructions, with the labels, lines and frames among them. */
  final AbstractInsnNode[] code;

  // Few instructions are of these kinds. Listing them once spares each analysis a pass over the
  // code, which matters at start-up, when the rewriter itself is still being interpreted.

  /** The positions of the jumps and switches. */
  final int[] jumps;

  /** The positions of the calls that are not {@link Call#PLAIN}. */
  final int[] listedCalls;

  /** The positions of each {@code monitorenter} and {@code monitorexit}. */
  final int[] monitors;

  /** The position of the first call of any kind, or the length of the code. */
  final int firstCall;

  private final int[][] targets;
  private final boolean[] joins;
  private final int firstFreeLocal;
  private final List<Edit> edits = new ArrayList<>();
  private final List<Scope> scopes = new ArrayList<>();
  private final List<AbstractInsnNode> removed = new ArrayList<>();

  MethodBody(ParsedClass owner, MethodNode method) {
    this.owner = owner;
    this.method = method;
    code = method.instructions.toArray();
    firstFreeLocal = method.maxLocals;
    targets = new int[code.length][];
    joins = new boolean[code.length];
    int[] foundJumps = NONE;
    int[] foundCalls = NONE;
    int[] foundMonitors = NONE;
    int foundFirstCall = code.length;
    for (int i = 0; i < code.length; i++) {
      int opcode = code[i].getOpcode();
      if (opcode < Opcodes.IFEQ) {
        continue;
      }
      if (opcode >= Opcodes.INVOKEVIRTUAL && opcode <= Opcodes.INVOKEDYNAMIC) {
        foundFirstCall = Math.min(foundFirstCall, i);
        foundCalls = call(i) == Call.PLAIN ? foundCalls : append(foundCalls, i);
      } else if (opcode == Opcodes.MONITORENTER || opcode == Opcodes.MONITOREXIT) {
        foundMonitors = append(foundMonitors, i);
      } else if (opcode <= Opcodes.LOOKUPSWITCH || opcode >= Opcodes.IFNULL) {
        foundJumps = append(foundJumps, i);
        noteTargets(i);
      }
    }
    jumps = foundJumps;
    listedCalls = foundCalls;
    monitors = foundMonitors;
    firstCall = foundFirstCall;
    for (TryCatchBlockNode block : method.tryCatchBlocks) {
      joins[positionOf(block.handler)] = true;
    }
  }

  /** Tells whether the method has any of these access flags. */
  boolean is(int flags) {
    return (method.access & flags) != 0;
  }

  /** Tells whether this is a constructor or a class's initialiser. */
  boolean isInitialiser() {
    return method.name.charAt(0) == '<';
  }

  int positionOf(AbstractInsnNode node) {
    return method.instructions.indexOf(node);
  }

  /** Where the instruction can jump, apart from the next instruction and exception handlers. */
  int[] targets(int position) {
    return targets[position] == null ? NONE : targets[position];
  }

  /** Tells whether a jump or an exception can arrive at this position. */
  boolean isJoin(int position) {
    return joins[position];
  }

  /** Tells whether control can pass from this position to the next. */
  boolean fallsThrough(int position) {
    int opcode = code[position].getOpcode();
    return opcode != Opcodes.GOTO
        && opcode != Opcodes.ATHROW
        && (opcode < Opcodes.RET || opcode > Opcodes.RETURN);
  }

  Call call(int position) {
    return code[position] instanceof MethodInsnNode call ? Calls.classify(call) : Call.PLAIN;
  }

  /** The first real instruction at or after the position, or the length of the code. */
  int instructionFrom(int position) {
    int at = position;
    while (at < code.length && code[at].getOpcode() < 0) {
      at++;
    }
    return at;
  }

  /** The last real instruction before the position, or -1. */
  int instructionBefore(int position) {
    int at = position - 1;
    while (at >= 0 && code[at].getOpcode() < 0) {
      at--;
    }
    return at;
  }

  /** The number by which hooks know this position's source line. */
  int site(int position) {
    for (int i = position; i >= 0; i--) {
      if (code[i] instanceof LineNumberNode number) {
        return owner.site(method, number.line);
      }
    }
    return owner.site(method, 0);
  }

  /** The first of some locals that no frame mentions, so their values must not cross a label. */
  int scratchLocals(int count) {
    method.maxLocals = Math.max(method.maxLocals, firstFreeLocal + count);
    return firstFreeLocal;
  }

  void before(int position, InsnList added) {
    edits.add(new Edit(code[position], added, false));
  }

  void after(int position, InsnList added) {
    edits.add(new Edit(code[position], added, true));
  }

  void replace(int position, InsnList replacement) {
    before(position, replacement);
    removed.add(code[position]);
  }

  void atEntry(InsnList added) {
    around(added, null, null);
  }

  /** Brackets the method, inside the brackets planned so far. */
  void around(InsnList entry, @Nullable InsnList onReturn, @Nullable InsnList onThrow) {
    scopes.add(new Scope(entry, onReturn, onThrow));
  }

  /** Makes the planned edits, and tells whether there were any. */
  boolean apply() {
    for (Edit edit : edits) {
      if (edit.after()) {
        method.instructions.insert(edit.anchor(), edit.code());
      } else {
        method.instructions.insertBefore(edit.anchor(), edit.code());
      }
    }
    for (AbstractInsnNode instruction : removed) {
      method.instructions.remove(instruction);
    }
    for (int i = scopes.size() - 1; i >= 0; i--) {
      bracket(scopes.get(i));
    }
    if (!scopes.isEmpty() && code[0] instanceof LabelNode oldStart) {
      extendDebugInformation(oldStart);
    }
    method.maxStack += HOOK_STACK;
    return !edits.isEmpty() || !scopes.isEmpty();
  }

  private void bracket(Scope scope) {
    InsnList onReturn = scope.onReturn();
    if (onReturn != null) {
      MethodEdits.beforeReturns(method, onReturn);
    }
    InsnList onThrow = scope.onThrow();
    if (onThrow != null) {
      MethodEdits.onThrow(method, onThrow, owner.isFramed());
    }
    // Ahead of every label: a loop may jump to the first one, and a handler may start there.
    method.instructions.insert(scope.entry());
  }

  /** Makes the first line and the parameters' names cover the hooks at the entry. */
  @SuppressWarnings("ReferenceEquality") // Labels have identity.
  private void extendDebugInformation(LabelNode oldStart) {
    LabelNode start = new LabelNode();
    InsnList head = MethodEdits.code(start);
    for (int i = 1; i < code.length && code[i] instanceof LineNumberNode number; i++) {
      method.instructions.remove(number);
      head.add(new LineNumberNode(number.line, start));
    }
    method.instructions.insert(head);
    if (method.localVariables != null) {
      for (LocalVariableNode variable : method.localVariables) {
        if (variable.start == oldStart) {
          variable.start = start;
        }
      }
    }
  }

  private static int[] append(int[] positions, int position) {
    int[] longer = Arrays.copyOf(positions, positions.length + 1);
    longer[positions.length] = position;
    return longer;
  }

  private void noteTargets(int jump) {
    targets[jump] = findTargets(code[jump]);
    for (int target : targets[jump]) {
      joins[target] = true;
    }
  }

  private int[] findTargets(AbstractInsnNode instruction) {
    if (instruction instanceof JumpInsnNode jump) {
      return new int[] {positionOf(jump.label)};
    }
    if (instruction instanceof TableSwitchInsnNode table) {
      return positionsOf(table.labels, table.dflt);
    }
    if (instruction instanceof LookupSwitchInsnNode lookup) {
      return positionsOf(lookup.labels, lookup.dflt);
    }
    return NONE;
  }

  private int[] positionsOf(List<LabelNode> cases, LabelNode otherwise) {
    int[] positions = new int[cases.size() + 1];
    for (int i = 0; i < cases.size(); i++) {
      positions[i] = positionOf(cases.get(i));
    }
    positions[cases.size()] = positionOf(otherwise);
    return positions;
  }
}
