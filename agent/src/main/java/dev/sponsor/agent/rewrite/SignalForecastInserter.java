package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.CallKind;
import dev.sponsor.agent.analysis.CallTable;
import dev.sponsor.agent.bytecode.RawMethod;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Announces at a method's entry what it is going to signal. That is the evidence by which a waiter
 * finds its producer while the producer is still at work, and has never signalled before.
 */
final class SignalForecastInserter {
  private SignalForecastInserter() {}

  static void add(MethodBody body) {
    Set<String> announced = new HashSet<>();
    int kinds = 0;
    int first = body.listedCalls.length == 0 ? -1 : body.listedCalls[0];
    if (isBorrowing(body, first)) {
      // The hook at that call announces it, for a fraction of the cost.
      announced.add(CallKind.SEMAPHORE_RELEASE.signal + semaphoreAt(body.code, first));
    }
    for (int i : body.listedCalls) {
      CallKind kind = body.call(i);
      if (kind.signal == 0 || i <= firstDelay(body.code)) {
        continue;
      }
      String owner = body.code.member(i).owner();
      if (owner.equals(CallTable.PLAIN_QUEUE)) {
        continue;
      }
      EntryValue receiver = EntryValue.receiverOf(body.code, i);
      if (receiver == null) {
        // With no object, the hook cannot tell a semaphore's release from any other.
        kinds |= kind.isLikelyOn(owner) ? kind.signal : 0;
      } else if (announced.add(kind.signal + receiver.key())) {
        receiver.passTo(body.atEntry(), Hook.WILL_SIGNAL, kind.signal, body.site(i));
      }
    }
    if (kinds != 0) {
      Hook.MAY_SIGNAL.call(body.atEntry().push(kinds));
    }
  }

  /**
   * Tells whether the call is the method's first, takes a permit whatever happens, and is followed
   * by a release of the same semaphore.
   */
  static boolean isBorrowing(MethodBody body, int position) {
    RawMethod code = body.code;
    if (position < 0
        || position != code.calls[0]
        || (code.jumps.length > 0 && code.jumps[0] < position)
        || !code.member(position).name().startsWith("acquire")) {
      return false;
    }
    String semaphore = semaphoreAt(code, position);
    for (int i : body.listedCalls) {
      if (semaphore != null
          && body.call(i) == CallKind.SEMAPHORE_RELEASE
          && semaphore.equals(semaphoreAt(code, i))) {
        return true;
      }
    }
    return false;
  }

  private static @Nullable String semaphoreAt(RawMethod code, int call) {
    boolean exact = code.member(call).owner().equals("java/util/concurrent/Semaphore");
    EntryValue receiver = exact ? EntryValue.receiverOf(code, call) : null;
    return receiver == null ? null : receiver.key();
  }

  /**
   * The first call, or what precedes the first loop. A signal up to there comes too soon to be
   * worth announcing.
   */
  private static int firstDelay(RawMethod code) {
    int first = code.calls[0];
    for (int i : code.jumps) {
      for (int target : code.targets(i)) {
        if (target <= i) {
          first = Math.min(first, target - 1);
        }
      }
    }
    return first;
  }
}
