package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.CallKind;
import dev.sponsor.agent.bytecode.ClassEditor;
import dev.sponsor.agent.bytecode.EntryExitCode;
import dev.sponsor.agent.bytecode.MethodEditor;
import dev.sponsor.agent.bytecode.NewCode;
import dev.sponsor.agent.bytecode.RawMethod;
import dev.sponsor.model.CodeFacts;
import java.util.Arrays;
import org.objectweb.asm.Opcodes;

/** A method that may need hooks: its original code, what its calls do, and the planned edits. */
final class MethodBody {
  final RawMethod code;
  final MethodEditor edits;

  /** The positions of the calls that are not {@link CallKind#PLAIN}. */
  final int[] listedCalls;

  final CodeFacts facts;
  private final ClassScan scan;

  MethodBody(ClassScan scan, ClassEditor editor, RawMethod code, CodeFacts facts) {
    this.facts = facts;
    this.scan = scan;
    this.code = code;
    edits = new MethodEditor(editor, code);
    int[] found = RawMethod.NONE;
    for (int position : code.calls) {
      if (call(position) != CallKind.PLAIN) {
        found = Arrays.copyOf(found, found.length + 1);
        found[found.length - 1] = position;
      }
    }
    listedCalls = found;
  }

  /** What the call at this position may do. */
  CallKind call(int position) {
    CallKind kind = scan.call(code.operandAt(position));
    return kind != CallKind.PLAIN && code.opcode(position) == Opcodes.INVOKESTATIC
        ? kind.withoutReceiver()
        : kind;
  }

  /** The binary name of the method's class. */
  String className() {
    return code.owner.name().replace('/', '.');
  }

  /** The number by which hooks know this position's source line, written as in a stack trace. */
  int site(int position) {
    String place = code.owner.sourceFile();
    int line = code.line(position);
    if (place == null) {
      place = "Unknown Source";
    } else if (line != 0) {
      place += ":" + line;
    }
    return facts.sites().number(className() + "." + code.name() + "(" + place + ")");
  }

  /** Brackets the method with a hook that takes nothing, on every way out. Returns its entry. */
  NewCode around(Hook onExit) {
    EntryExitCode bracket = edits.around();
    onExit.call(bracket.onReturn);
    onExit.call(bracket.onThrow());
    return bracket.entry;
  }

  /** New code at the method's entry, inside the brackets planned so far. */
  NewCode atEntry() {
    return edits.around().entry;
  }
}
