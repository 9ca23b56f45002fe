package dev.sponsor.agent.rewrite;

import java.util.HashSet;
import java.util.Set;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.MethodInsnNode;

/**
 * Announces at a method's entry what it is going to signal. That is the evidence by which a waiter
 * finds its producer while the producer is still at work, and has never signalled before.
 */
final class SignalForecast {
  private SignalForecast() {}

  static void add(MethodBody body) {
    Set<String> announced = new HashSet<>();
    int kinds = 0;
    for (int i : body.listedCalls) {
      Call kind = body.call(i);
      if (kind.signal == 0 || i <= firstDelay(body)) {
        continue;
      }
      String owner = ((MethodInsnNode) body.code[i]).owner;
      if (owner.equals(Calls.PLAIN_QUEUE)) {
        continue;
      }
      EntryValue receiver = EntryValue.receiverOf(body, i);
      if (receiver == null) {
        // With no object, the hook cannot tell a semaphore's release from any other.
        kinds |= kind.isLikelyOn(owner) ? kind.signal : 0;
      } else if (announced.add(kind.signal + receiver.key())) {
        InsnList hook = Hook.WILL_SIGNAL.call(kind.signal, body.site(i));
        body.atEntry(receiver.passTo(hook, body.owner.isFramed()));
      }
    }
    if (kinds != 0) {
      body.atEntry(Hook.MAY_SIGNAL.call(kinds));
    }
  }

  /** The first call or loop. A signal up to there comes too soon to be worth announcing. */
  private static int firstDelay(MethodBody body) {
    int first = body.firstCall;
    for (int i : body.jumps) {
      for (int target : body.targets(i)) {
        if (target < i) {
          first = Math.min(first, target);
        }
      }
    }
    return first;
  }
}
