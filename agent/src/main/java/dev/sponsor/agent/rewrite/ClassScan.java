package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.CallGraph;
import dev.sponsor.agent.analysis.CallKind;
import dev.sponsor.agent.analysis.CallTable;
import dev.sponsor.agent.bytecode.MemberRef;
import dev.sponsor.agent.bytecode.RawClass;
import dev.sponsor.agent.bytecode.RawCode;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Finds the methods that may need a hook, in one pass over a class file's code.
 *
 * <p>Most classes and most methods need none, and start-up time depends on leaving those at that.
 * The scan builds hardly any string. It may select a method that turns out to need nothing.
 */
final class ClassScan {
  private final RawClass type;
  private final byte[] bytes;
  private final boolean polls;

  /** What the call of each method in the constant pool may do, once the scan has met one. */
  private final @Nullable CallKind[] references;

  /** The indexes of each method's name and descriptor, side by side as a reference has them. */
  private final int[] signatures;

  private final boolean[] selected;
  private final CallGraph graph;
  private final boolean mayBeConnection;
  private boolean alreadyRewritten;

  ClassScan(RawClass type, RuleHookInserter rules, boolean polls) {
    this.type = type;
    this.polls = polls;
    bytes = type.bytes;
    references = new CallKind[type.constantCount()];
    signatures = new int[type.methodCount()];
    selected = new boolean[signatures.length];
    graph = new CallGraph(signatures.length);
    for (int i = 0; i < signatures.length; i++) {
      signatures[i] = type.s4(type.nameAt(i));
    }
    mayBeConnection = looksLikeConnection();
    for (int i = 0; i < signatures.length; i++) {
      if (type.codeStart(i) != 0) {
        boolean byCode = scanCode(i);
        boolean annotated = type.annotation(i, RuleHookInserter.PRIORITY_ANNOTATION) != 0;
        boolean named = rules.any() && rules.names(type.text(type.nameAt(i)));
        selected[i] = byCode || annotated || named || hasRole(i);
      }
    }
    graph.findCycles();
    for (int i = 0; i < signatures.length; i++) {
      selected[i] |= graph.recursiveCallees(i).length > 0;
    }
  }

  /** Tells whether any method may need a hook. Bytes that have been rewritten before need none. */
  boolean selectsAny() {
    for (boolean one : selected) {
      if (one) {
        return !alreadyRewritten;
      }
    }
    return false;
  }

  /** Tells whether the bytes have been rewritten before. */
  boolean isRewritten() {
    return alreadyRewritten;
  }

  /** Tells whether the method with this number may need a hook. */
  boolean selects(int method) {
    return selected[method];
  }

  boolean mayBeConnection() {
    return mayBeConnection;
  }

  /** What the call whose operand is at this offset may do, if it has a receiver. */
  CallKind call(int at) {
    CallKind kind = references[type.u2(at)];
    return kind == null ? CallKind.PLAIN : kind;
  }

  /** The numbers of the methods whose call from this one closes a cycle. */
  int[] recursiveCallees(int method) {
    return graph.recursiveCallees(method);
  }

  private boolean looksLikeConnection() {
    boolean closes = false;
    for (int method = 0; method < signatures.length; method++) {
      closes |= closes(method);
    }
    if (!closes) {
      return false;
    }
    for (int method = 0; method < signatures.length; method++) {
      int name = type.nameAt(method);
      if (type.is(name, "prepareStatement")
          || (type.is(name, "commit") && type.is(name + 2, "()V"))) {
        return true;
      }
    }
    for (String implemented : type.interfaces()) {
      if (implemented.equals("java/sql/Connection")) {
        return true;
      }
    }
    String name = type.name();
    return name.indexOf("Connection", name.lastIndexOf('/') + 1) >= 0;
  }

  private boolean closes(int method) {
    return type.is(type.nameAt(method), "close") || type.is(type.nameAt(method), "abort");
  }

  /** Tells whether the method's modifiers or name alone may earn it a hook. */
  private boolean hasRole(int method) {
    int name = type.nameAt(method);
    return (type.access(method) & Opcodes.ACC_SYNCHRONIZED) != 0
        || (polls && (type.is(name, "run") || type.is(name, "call")))
        || type.is(name, "getConnection")
        || (mayBeConnection && closes(method));
  }

  private boolean scanCode(int method) {
    int start = type.codeStart(method);
    int end = type.codeEnd(method);
    boolean found = false;
    for (int at = start; at < end; at = RawCode.next(bytes, start, at)) {
      int opcode = bytes[at] & 0xff;
      if (opcode < Opcodes.IFEQ) {
        continue;
      }
      if (opcode >= Opcodes.INVOKEVIRTUAL && opcode <= Opcodes.INVOKEINTERFACE) {
        found |= scanCall(method, at + 1);
      } else if (!found) {
        found = opcode == Opcodes.MONITORENTER || RawCode.jumpsBack(bytes, start, at);
      }
    }
    return found;
  }

  private boolean scanCall(int caller, int at) {
    int index = type.u2(at);
    int signature = polls ? type.ownSignature(at) : 0;
    for (int callee = 0; signature != 0 && callee < signatures.length; callee++) {
      if (signatures[callee] == signature) {
        graph.add(caller, callee);
        break;
      }
    }
    if (references[index] == null) {
      int reference = type.item(at);
      int name = type.item(type.item(reference + 2));
      alreadyRewritten |= type.is(type.item(reference), Hook.BRIDGE);
      references[index] = CallKind.PLAIN;
      if (CallTable.mayList(bytes, name + 2, type.u2(name))) {
        MemberRef call = type.member(at);
        references[index] = CallTable.classify(call.owner(), call.name(), call.descriptor());
      }
    }
    return references[index] != CallKind.PLAIN;
  }
}
