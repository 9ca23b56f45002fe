package dev.sponsor.sched;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import jdk.internal.vm.annotation.ForceInline;

/**
 * What every poll reads: whether polls are armed and, if so, whether they are open.
 *
 * <p>The first is the target of a call site, which is never called. The JIT takes that for a
 * constant, and discards the code that relied on it when it changes. So compiled code has no polls
 * at all until they are armed.
 */
final class PollFlag {
  private static final MethodHandle UNARMED = handleOf("raise");
  private static final MethodHandle ARMED = handleOf("arm");
  private static final MutableCallSite STATE = new MutableCallSite(UNARMED);

  /** Whether any task may need attention. */
  static volatile boolean open;

  /** Whether it stays open though no known task needs it. */
  static volatile boolean heldOpen;

  private PollFlag() {}

  @ForceInline
  @SuppressWarnings("ReferenceEquality") // Only identity folds to a constant.
  static boolean isArmed() {
    return STATE.getTarget() != UNARMED;
  }

  /** Makes polls work from now on. The first call has all code with a poll compiled again. */
  static void arm() {
    if (!isArmed()) {
      STATE.setTarget(ARMED);
    }
  }

  static void raise() {
    if (!open) {
      open = true;
    }
  }

  // Any two handles of one type will do, and those of static methods need no generated class.
  private static MethodHandle handleOf(String method) {
    try {
      return MethodHandles.lookup()
          .findStatic(PollFlag.class, method, MethodType.methodType(void.class));
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
