package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.CallTable;
import dev.sponsor.agent.bytecode.EntryExitCode;
import dev.sponsor.agent.bytecode.RawMethod;
import org.objectweb.asm.Opcodes;

/** Brackets the methods by which a connection pool lends a connection and gets it back. */
final class ConnectionHookInserter {
  private ConnectionHookInserter() {}

  static void add(MethodBody body, boolean mayBeConnection) {
    RawMethod method = body.code;
    if (method.is(Opcodes.ACC_STATIC)) {
      return;
    }
    // Bridges count: with a covariant result, only the bridge has the descriptor that tells.
    if (is(method, "getConnection", CallTable.GET_CONNECTION)
        || is(method, "getConnection", CallTable.GET_CONNECTION_AS_USER)) {
      EntryExitCode bracket = body.edits.around();
      Hook.CONNECTING.call(bracket.entry.local(Opcodes.ALOAD, 0));
      Hook.CONNECTED.call(bracket.onReturn.op(Opcodes.DUP));
      Hook.CONNECTED.call(bracket.onThrow().op(Opcodes.ACONST_NULL));
    } else if (mayBeConnection
        && (is(method, "close", "()V")
            || is(method, "abort", "(Ljava/util/concurrent/Executor;)V"))) {
      Hook.CLOSING.call(body.around(Hook.CLOSED).local(Opcodes.ALOAD, 0));
    }
  }

  private static boolean is(RawMethod method, String name, String descriptor) {
    return method.isNamed(name) && method.descriptor().equals(descriptor);
  }
}
