package dev.sponsor.agent.rewrite;

import static dev.sponsor.agent.rewrite.RawCode.s4;
import static dev.sponsor.agent.rewrite.RawCode.u2;

import java.util.HashSet;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;

/**
 * Finds the methods that may need a hook, in one pass over a class file's raw bytes.
 *
 * <p>Most classes and most methods need none, and start-up time depends on not parsing those. The
 * scan builds hardly any string. It may select a method that turns out to need nothing.
 */
final class ClassScan {
  private static final int UTF8_TAG = 1;

  // What a method reference in the constant pool is. 0 stands for one not yet looked at.
  private static final byte PLAIN = 1;
  private static final byte LISTED = 2;

  private final byte[] bytes;
  private final ClassReader reader;
  private final char[] buffer;
  private final boolean polls;
  private final byte[] references;

  /** The offset of each method's entry, and of its Code attribute's contents or 0. */
  private final int[] methods;

  private final int[] codes;
  private final boolean[] selected;
  private final CallGraph graph;
  private final boolean mayBeConnection;
  private boolean alreadyRewritten;

  ClassScan(byte[] bytes, ClassReader reader, RuleHooks rules, boolean polls) {
    this.bytes = bytes;
    this.reader = reader;
    this.polls = polls;
    buffer = new char[reader.getMaxStringLength()];
    references = new byte[reader.getItemCount()];
    int table = methodTable();
    methods = new int[u2(bytes, table)];
    codes = new int[methods.length];
    selected = new boolean[methods.length];
    graph = new CallGraph(methods.length);
    readMethods(table + 2);
    mayBeConnection = looksLikeConnection();
    for (int i = 0; i < methods.length; i++) {
      if (codes[i] != 0) {
        boolean byCode = scanCode(i);
        selected[i] |= byCode || hasRole(i) || (rules.any() && rules.names(text(methods[i] + 2)));
      }
    }
    graph.findCycles();
    for (int i = 0; i < methods.length; i++) {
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

  /** Tells whether the method at this position in the class file may need a hook. */
  boolean selects(int method) {
    return selected[method];
  }

  boolean mayBeConnection() {
    return mayBeConnection;
  }

  /** The name and descriptor, joined, of each method whose call from this one closes a cycle. */
  Set<String> recursiveCallees(int method) {
    Set<String> found = new HashSet<>();
    for (int callee : graph.recursiveCallees(method)) {
      found.add(text(methods[callee] + 2) + text(methods[callee] + 4));
    }
    return found;
  }

  private int methodTable() {
    int at = reader.header + 8 + 2 * u2(bytes, reader.header + 6);
    int fields = u2(bytes, at);
    at += 2;
    for (int field = 0; field < fields; field++) {
      int attributes = u2(bytes, at + 6);
      at += 8;
      for (int i = 0; i < attributes; i++) {
        at += 6 + s4(bytes, at + 2);
      }
    }
    return at;
  }

  private void readMethods(int first) {
    int at = first;
    boolean[] annotated = new boolean[methods.length];
    boolean anyAnnotated = false;
    for (int method = 0; method < methods.length; method++) {
      methods[method] = at;
      int attributes = u2(bytes, at + 6);
      at += 8;
      for (int i = 0; i < attributes; i++) {
        if (is(at, "Code")) {
          codes[method] = at + 6;
        } else if (is(at, "RuntimeVisibleAnnotations") || is(at, "RuntimeInvisibleAnnotations")) {
          annotated[method] = true;
          anyAnnotated = true;
        }
        at += 6 + s4(bytes, at + 2);
      }
    }
    if (anyAnnotated && poolHolds(RuleHooks.PRIORITY_ANNOTATION)) {
      for (int method = 0; method < methods.length; method++) {
        selected[method] = annotated[method] && codes[method] != 0;
      }
    }
  }

  private boolean looksLikeConnection() {
    boolean closes = false;
    boolean hasTellingMethod = false;
    for (int method : methods) {
      closes |= is(method + 2, "close") || is(method + 2, "abort");
      hasTellingMethod |=
          is(method + 2, "prepareStatement") || (is(method + 2, "commit") && is(method + 4, "()V"));
    }
    if (!closes) {
      return false;
    }
    for (String implemented : reader.getInterfaces()) {
      if (implemented.equals("java/sql/Connection")) {
        return true;
      }
    }
    String name = reader.getClassName();
    return hasTellingMethod || name.indexOf("Connection", name.lastIndexOf('/') + 1) >= 0;
  }

  /** Tells whether the method's modifiers or name alone may earn it a hook. */
  private boolean hasRole(int method) {
    int name = methods[method] + 2;
    return (u2(bytes, methods[method]) & Opcodes.ACC_SYNCHRONIZED) != 0
        || (polls && (is(name, "run") || is(name, "call")))
        || is(name, "getConnection")
        || (mayBeConnection && (is(name, "close") || is(name, "abort")));
  }

  private boolean scanCode(int method) {
    int start = codes[method] + 8;
    int end = start + s4(bytes, start - 4);
    boolean found = false;
    for (int at = start; at < end; at = RawCode.next(bytes, start, at)) {
      int opcode = bytes[at] & 0xff;
      if (opcode < Opcodes.IFEQ) {
        continue;
      }
      if (opcode >= Opcodes.INVOKEVIRTUAL && opcode <= Opcodes.INVOKEINTERFACE) {
        found |= scanCall(method, u2(bytes, at + 1));
      } else if (!found) {
        found = opcode == Opcodes.MONITORENTER || RawCode.jumpsBack(bytes, start, at);
      }
    }
    return found;
  }

  private boolean scanCall(int caller, int index) {
    int reference = reader.getItem(index);
    int nameAndType = reader.getItem(u2(bytes, reference + 2));
    if (polls && u2(bytes, reference) == u2(bytes, reader.header + 2)) {
      addOwnCall(caller, s4(bytes, nameAndType));
    }
    if (references[index] == 0) {
      int owner = reader.getItem(u2(bytes, reference));
      int name = reader.getItem(u2(bytes, nameAndType));
      alreadyRewritten |= is(owner, MethodEdits.BRIDGE);
      boolean listed =
          Calls.mayList(bytes, name + 2, u2(bytes, name))
              && Calls.classify(text(owner), text(nameAndType), text(nameAndType + 2))
                  != Call.PLAIN;
      references[index] = listed ? LISTED : PLAIN;
    }
    return references[index] == LISTED;
  }

  /** A reference and a method both hold the indexes of a name and a descriptor, side by side. */
  private void addOwnCall(int caller, int nameAndDescriptor) {
    byte lowNameByte = (byte) (nameAndDescriptor >> 16);
    for (int callee = 0; callee < methods.length; callee++) {
      int method = methods[callee];
      if (bytes[method + 3] == lowNameByte && s4(bytes, method + 2) == nameAndDescriptor) {
        graph.add(caller, callee);
        return;
      }
    }
  }

  private boolean poolHolds(String ascii) {
    for (int i = 1; i < reader.getItemCount(); i++) {
      // The slot after a long or a double has no offset.
      int item = reader.getItem(i);
      if (item != 0 && bytes[item - 1] == UTF8_TAG && itemIs(item, ascii)) {
        return true;
      }
    }
    return false;
  }

  /** Tells whether the index stored at {@code at} is that of the given text. */
  private boolean is(int at, String ascii) {
    return itemIs(reader.getItem(u2(bytes, at)), ascii);
  }

  private boolean itemIs(int item, String ascii) {
    if (u2(bytes, item) != ascii.length()) {
      return false;
    }
    for (int i = 0; i < ascii.length(); i++) {
      if (bytes[item + 2 + i] != ascii.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  private String text(int at) {
    return reader.readUTF8(at, buffer);
  }
}
