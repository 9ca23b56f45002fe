package dev.sponsor.agent.rewrite;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Brackets the methods by which a connection pool lends a connection and gets it back. */
final class ConnectionHooks {
  static final String GET = "()Ljava/sql/Connection;";
  static final String GET_AS_USER = "(Ljava/lang/String;Ljava/lang/String;)Ljava/sql/Connection;";

  private ConnectionHooks() {}

  static void add(MethodBody body, boolean mayBeConnection) {
    if (body.is(Opcodes.ACC_STATIC)) {
      return;
    }
    String name = body.method.name;
    String descriptor = body.method.desc;
    // Bridges count: with a covariant result, only the bridge has the descriptor that tells.
    if (name.equals("getConnection")
        && (descriptor.equals(GET) || descriptor.equals(GET_AS_USER))) {
      body.around(
          Hook.CONNECTING.callWith(new VarInsnNode(Opcodes.ALOAD, 0)),
          Hook.CONNECTED.callWith(new InsnNode(Opcodes.DUP)),
          Hook.CONNECTED.callWith(new InsnNode(Opcodes.ACONST_NULL)));
    } else if (mayBeConnection && closes(name, descriptor)) {
      body.around(
          Hook.CLOSING.callWith(new VarInsnNode(Opcodes.ALOAD, 0)),
          Hook.CLOSED.call(),
          Hook.CLOSED.call());
    }
  }

  private static boolean closes(String name, String descriptor) {
    return (name.equals("close") && descriptor.equals("()V"))
        || (name.equals("abort") && descriptor.equals("(Ljava/util/concurrent/Executor;)V"));
  }
}
