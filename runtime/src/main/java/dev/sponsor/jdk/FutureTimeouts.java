package dev.sponsor.jdk;

import java.util.concurrent.CompletableFuture;

/** Finds the time-out of a future among the stages that depend on it, so that no hook is needed. */
public final class FutureTimeouts {
  private static final int STAGES_CONSIDERED = 4096;

  private static final String FUTURE = CompletableFuture.class.getName();
  private static final Class<?> WHEN_COMPLETE = Fields.type(FUTURE + "$UniWhenComplete");
  private static final Class<?> CANCELLER = Fields.type(FUTURE + "$Canceller");
  private static final long FIRST = Fields.offset(CompletableFuture.class, "stack");
  private static final long NEXT = Fields.offset(FUTURE + "$Completion", "next");
  private static final long ACTION = Fields.offset(WHEN_COMPLETE, "fn");

  private FutureTimeouts() {}

  /** Tells whether {@code orTimeout} or {@code completeOnTimeout} may have been called on it. */
  public static boolean mayTimeOut(Object future) {
    Object stage = future instanceof CompletableFuture ? Fields.read(future, FIRST) : null;
    for (int i = 0; stage != null && i < STAGES_CONSIDERED; i++) {
      if (WHEN_COMPLETE.isInstance(stage) && CANCELLER.isInstance(Fields.read(stage, ACTION))) {
        return true;
      }
      stage = Fields.read(stage, NEXT);
    }
    return stage != null;
  }
}
