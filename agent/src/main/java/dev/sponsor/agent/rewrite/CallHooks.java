package dev.sponsor.agent.rewrite;

import dev.sponsor.model.CodeFacts;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Shows the runtime the line, and where it matters the receiver, of each call in {@link Calls}. */
final class CallHooks {
  private CallHooks() {}

  static void add(MethodBody body, boolean ordersConnections, boolean lockOrder) {
    if (ordersConnections && Calls.isBlockingQueue(body.owner.internalName())) {
      awaitInOrder(body);
    }
    if (fetchesJob(body)) {
      body.around(Hook.FETCHING_JOB.call(), Hook.FETCHED_JOB.call(), Hook.FETCHED_JOB.call());
    }
    for (int i : body.listedCalls) {
      Call kind = body.call(i);
      if (kind == Call.NOTABLE) {
        body.before(i, Hook.AT.call(body.site(i)));
      } else if (kind == Call.LOCK) {
        withReceiver(body, i, Hook.LOCKING.call(body.site(i)));
        if (lockOrder) {
          int waits = ((MethodInsnNode) body.code[i]).name.equals("tryLock") ? 0 : 1;
          withReceiver(body, i, Hook.ORDERING_LOCK.call(waits, body.site(i)));
        }
      } else if (kind == Call.CREATE && leavesNewObject(body, i)) {
        body.after(i, Hook.CREATED.callWith(new InsnNode(Opcodes.DUP), body.site(i)));
      } else if (kind == Call.WAIT) {
        withReceiver(body, i, Hook.WAITING.call());
      } else if (kind.signal != 0) {
        withReceiver(body, i, Hook.SIGNALLING.call(kind.signal, body.site(i)));
        if (kind == Call.FUTURE_COMPLETE || kind == Call.COUNT_DOWN) {
          CodeFacts.noteSignal(body.owner.internalName().replace('/', '.'), kind.signal);
        }
        if (ordersConnections && isTimedPoll((MethodInsnNode) body.code[i])) {
          pollInOrder(body, i);
        }
      }
    }
  }

  /** A constructor leaves its object on the stack only after {@code new} and {@code dup}. */
  private static boolean leavesNewObject(MethodBody body, int position) {
    MethodInsnNode call = (MethodInsnNode) body.code[position];
    if (!call.name.equals("<init>")) {
      return true;
    }
    // The edit must be valid whatever the compiler, so the way from there has to be straight.
    int arguments = Operands.start(body, position, Operands.argumentSlots(call.desc));
    if (arguments < 2 || body.code[arguments - 1].getOpcode() != Opcodes.DUP) {
      return false;
    }
    for (int i = arguments; i < position; i++) {
      int opcode = body.code[i].getOpcode();
      if (body.isJoin(i) || (opcode >= Opcodes.ISTORE && opcode <= Opcodes.SWAP)) {
        return false;
      }
    }
    return body.code[arguments - 2].getOpcode() == Opcodes.NEW;
  }

  private static void awaitInOrder(MethodBody body) {
    for (int i = 0; i < body.code.length; i++) {
      if (body.code[i] instanceof MethodInsnNode call
          && call.owner.equals("java/util/concurrent/locks/Condition")) {
        if (call.name.equals("awaitNanos")) {
          body.replace(i, Hook.AWAIT_NANOS_IN_ORDER.call());
        } else if (call.name.equals("await") && call.desc.equals("()V")) {
          body.replace(i, Hook.AWAIT_IN_ORDER.call());
        }
      }
    }
  }

  /** A method that waits for a queue and returns a Runnable is where a pool's worker idles. */
  private static boolean fetchesJob(MethodBody body) {
    if (!body.method.desc.endsWith(")Ljava/lang/Runnable;")) {
      return false;
    }
    for (int i : body.listedCalls) {
      MethodInsnNode call = (MethodInsnNode) body.code[i];
      if (body.call(i) == Call.QUEUE_TAKE
          && (call.name.startsWith("take") || call.desc.startsWith("(J"))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isTimedPoll(MethodInsnNode call) {
    return call.getOpcode() != Opcodes.INVOKESPECIAL
        && call.name.equals("poll")
        && call.desc.equals(Calls.TIMED_POLL)
        && call.owner.startsWith("java/util/concurrent/");
  }

  private static void pollInOrder(MethodBody body, int position) {
    // A null queue must fail here, with a message that names the variable, and not in the hook.
    String getClass = "()Ljava/lang/Class;";
    InsnList nullCheck =
        MethodEdits.code(
            new MethodInsnNode(Opcodes.INVOKEVIRTUAL, "java/lang/Object", "getClass", getClass),
            new InsnNode(Opcodes.POP));
    withReceiver(body, position, nullCheck);
    body.replace(position, Hook.POLL_IN_ORDER.call());
  }

  /**
   * Runs code that consumes a copy of the call's receiver. The receiver itself stays on the stack:
   * the JVM traces it back from there to word a {@code NullPointerException}.
   */
  private static void withReceiver(MethodBody body, int position, InsnList consumer) {
    String descriptor = ((MethodInsnNode) body.code[position]).desc;
    int slots = Operands.argumentSlots(descriptor);
    if (slots == 1) {
      // Stack: receiver, argument -> receiver, argument, receiver.
      consumer.insert(MethodEdits.code(new InsnNode(Opcodes.DUP2), new InsnNode(Opcodes.POP)));
    } else {
      // Stack: receiver, arguments -> receiver -> receiver, receiver -> receiver, arguments.
      consumer.insert(new InsnNode(Opcodes.DUP));
      int local = body.scratchLocals(slots);
      for (Type argument : Type.getArgumentTypes(descriptor)) {
        consumer.insert(new VarInsnNode(argument.getOpcode(Opcodes.ISTORE), local));
        consumer.add(new VarInsnNode(argument.getOpcode(Opcodes.ILOAD), local));
        local += argument.getSize();
      }
    }
    body.before(position, consumer);
  }
}
