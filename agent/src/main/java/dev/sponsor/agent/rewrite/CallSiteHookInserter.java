package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.CallKind;
import dev.sponsor.agent.analysis.CallTable;
import dev.sponsor.agent.analysis.OperandFinder;
import dev.sponsor.agent.bytecode.MemberRef;
import dev.sponsor.agent.bytecode.NewCode;
import dev.sponsor.agent.bytecode.RawMethod;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Shows the runtime the line, and where it matters the receiver, of each call in {@link CallTable}.
 */
final class CallSiteHookInserter {
  private static final MemberRef GET_CLASS =
      new MemberRef("java/lang/Object", "getClass", "()Ljava/lang/Class;");

  private CallSiteHookInserter() {}

  static void add(MethodBody body, boolean ordersConnections, boolean lockOrder) {
    if (ordersConnections && CallTable.isBlockingQueue(body.code.owner.name())) {
      awaitInOrder(body);
    }
    if (fetchesJob(body)) {
      Hook.FETCHING_JOB.call(body.around(Hook.FETCHED_JOB));
    }
    for (int i : body.listedCalls) {
      CallKind kind = body.call(i);
      if (kind == CallKind.NOTABLE) {
        Hook hook = SignalForecastInserter.isBorrowing(body, i) ? Hook.BORROWING : Hook.AT;
        hook.call(body.edits.before(i).push(body.site(i)));
      } else if (kind == CallKind.LOCK) {
        withReceiver(body, i, Hook.LOCKING, body.site(i));
        if (lockOrder) {
          int waits = body.code.member(i).name().equals("tryLock") ? 0 : 1;
          withReceiver(body, i, Hook.ORDERING_LOCK, waits, body.site(i));
        }
      } else if (kind == CallKind.CREATE && leavesNewObject(body.code, i)) {
        Hook.CREATED.call(body.edits.after(i).op(Opcodes.DUP).push(body.site(i)));
      } else if (kind == CallKind.WAIT) {
        withReceiver(body, i, Hook.WAITING);
      } else if (kind == CallKind.SLEEP) {
        Hook.BLOCKING.call(body.edits.before(i));
        Hook.UNBLOCKED.call(body.edits.after(i));
      } else if (kind == CallKind.YIELD) {
        Hook.YIELDING.call(body.edits.before(i));
      } else if (kind.signal != 0) {
        withReceiver(body, i, Hook.SIGNALLING, kind.signal, body.site(i));
        if (kind == CallKind.FUTURE_COMPLETE || kind == CallKind.COUNT_DOWN) {
          body.facts.noteSignal(body.className(), kind.signal);
        }
        if (ordersConnections && isTimedPoll(body.code, i)) {
          pollInOrder(body, i);
        }
      }
    }
  }

  /** A constructor leaves its object on the stack only after {@code new} and {@code dup}. */
  private static boolean leavesNewObject(RawMethod code, int position) {
    MemberRef call = code.member(position);
    if (!call.name().equals("<init>")) {
      return true;
    }
    // The edit must be valid whatever the compiler, so the way from there has to be straight.
    int arguments =
        OperandFinder.start(code, position, OperandFinder.argumentSlots(call.descriptor()));
    if (arguments < 2 || code.opcode(arguments - 1) != Opcodes.DUP || code.isJoin(arguments - 1)) {
      return false;
    }
    for (int i = arguments; i <= position; i++) {
      int opcode = code.opcode(i);
      if (code.isJoin(i) || (opcode >= Opcodes.ISTORE && opcode <= Opcodes.SWAP)) {
        return false;
      }
    }
    return code.opcode(arguments - 2) == Opcodes.NEW;
  }

  private static void awaitInOrder(MethodBody body) {
    for (int i : body.code.calls) {
      MemberRef call = body.code.member(i);
      if (call.owner().equals("java/util/concurrent/locks/Condition")) {
        if (call.name().equals("awaitNanos")) {
          Hook.AWAIT_NANOS_IN_ORDER.call(body.edits.replace(i));
        } else if (call.name().equals("await") && call.descriptor().equals("()V")) {
          Hook.AWAIT_IN_ORDER.call(body.edits.replace(i));
        }
      }
    }
  }

  /** A method that waits for a queue and returns a Runnable is where a pool's worker idles. */
  private static boolean fetchesJob(MethodBody body) {
    for (int i : body.listedCalls) {
      if (body.call(i) == CallKind.QUEUE_TAKE) {
        MemberRef call = body.code.member(i);
        if (call.name().startsWith("take") || call.descriptor().startsWith("(J")) {
          return body.code.descriptor().endsWith(")Ljava/lang/Runnable;");
        }
      }
    }
    return false;
  }

  private static boolean isTimedPoll(RawMethod code, int position) {
    MemberRef call = code.member(position);
    return code.opcode(position) != Opcodes.INVOKESPECIAL
        && call.name().equals("poll")
        && call.descriptor().equals(CallTable.TIMED_POLL)
        && call.owner().startsWith("java/util/concurrent/");
  }

  private static void pollInOrder(MethodBody body, int position) {
    // A null queue must fail here, with a message that names the variable, and not in the hook.
    int saved = copyReceiver(body, position);
    body.edits.before(position).op(Opcodes.INVOKEVIRTUAL, GET_CLASS).op(Opcodes.POP);
    restoreArguments(body, position, saved);
    Hook.POLL_IN_ORDER.call(body.edits.replace(position));
  }

  /** Calls a hook with the call's receiver, and then the constants. */
  private static void withReceiver(MethodBody body, int position, Hook hook, int... constants) {
    int saved = copyReceiver(body, position);
    NewCode code = body.edits.before(position);
    for (int constant : constants) {
      code.push(constant);
    }
    hook.call(code);
    restoreArguments(body, position, saved);
  }

  /**
   * Pushes a copy of the call's receiver. The receiver itself stays on the stack: the JVM traces it
   * back from there to word a {@code NullPointerException}.
   *
   * @return the first of the locals that have the arguments, if any do
   */
  private static int copyReceiver(MethodBody body, int position) {
    String descriptor = body.code.member(position).descriptor();
    NewCode code = body.edits.before(position);
    int slots = OperandFinder.argumentSlots(descriptor);
    if (slots == 1) {
      // Stack: receiver, argument -> receiver, argument, receiver.
      code.op(Opcodes.DUP2).op(Opcodes.POP);
      return 0;
    }
    // Stack: receiver, arguments -> receiver -> receiver, receiver.
    Type[] arguments = Type.getArgumentTypes(descriptor);
    int local = body.edits.scratchLocals(slots) + slots;
    for (int i = arguments.length - 1; i >= 0; i--) {
      local -= arguments[i].getSize();
      code.local(arguments[i].getOpcode(Opcodes.ISTORE), local);
    }
    code.op(Opcodes.DUP);
    return local;
  }

  /** Puts back what {@link #copyReceiver} took off the stack, once the copy has been used. */
  private static void restoreArguments(MethodBody body, int position, int saved) {
    String descriptor = body.code.member(position).descriptor();
    int slots = OperandFinder.argumentSlots(descriptor);
    if (slots > 1) {
      int local = saved;
      for (Type argument : Type.getArgumentTypes(descriptor)) {
        NewCode code = body.edits.before(position).local(argument.getOpcode(Opcodes.ILOAD), local);
        if (argument.getSort() >= Type.ARRAY) {
          // An interpreted frame would keep the argument alive.
          code.op(Opcodes.ACONST_NULL).local(Opcodes.ASTORE, local);
        }
        local += argument.getSize();
      }
    }
  }
}
