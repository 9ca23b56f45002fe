package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.SafeCallPositions;
import dev.sponsor.agent.bytecode.EntryExitCode;
import dev.sponsor.agent.bytecode.NewCode;
import dev.sponsor.agent.bytecode.RawMethod;
import org.objectweb.asm.Opcodes;

/**
 * Tells the runtime that a thread may hold a monitor.
 *
 * <p>That is only a hint, which may err towards "held". So an exit goes unreported wherever it
 * would need a handler of its own or would keep the method from being compiled.
 */
final class MonitorHookInserter {

  private MonitorHookInserter() {}

  static void add(MethodBody body, SafeCallPositions handlers, boolean lockOrder) {
    // The JVM ignores the flag on a class's initialiser.
    if (body.code.is(Opcodes.ACC_SYNCHRONIZED) && !body.code.isInitialiser()) {
      EntryExitCode bracket = body.edits.around();
      if (lockOrder) {
        Hook.ORDERING.call(pushMethodMonitor(body.code, bracket.entry).push(body.site(0)));
      }
      Hook.MONITOR_ENTERING.call(bracket.entry);
      Hook.MONITOR_LEAVING.call(bracket.onReturn);
    }
    for (int i : body.code.monitors) {
      if (body.code.opcode(i) == Opcodes.MONITORENTER) {
        // Stack: the monitor.
        if (lockOrder) {
          Hook.ORDERING.call(body.edits.before(i).op(Opcodes.DUP).push(body.site(i)));
        }
        Hook.MONITOR_ENTERING.call(body.edits.before(i));
      } else if (handlers.allowsCallAfterExit(i)) {
        // The range's old end may also be a jump's target, so the hook cannot go after that.
        handlers.endRangesAt(i, body.edits);
        Hook.MONITOR_EXITED.call(body.edits.after(i));
      }
    }
  }

  private static NewCode pushMethodMonitor(RawMethod method, NewCode code) {
    if (!method.is(Opcodes.ACC_STATIC)) {
      return code.local(Opcodes.ALOAD, 0);
    }
    if (method.owner.version() >= Opcodes.V1_5) {
      return code.pushOwnClass();
    }
    Hook.ELEMENT_CLASS.call(code.pushArrayOfOwnClass());
    return code;
  }
}
