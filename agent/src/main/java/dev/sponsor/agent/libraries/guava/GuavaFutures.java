package dev.sponsor.agent.libraries.guava;

import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.PromiseHooks;
import java.util.Collection;
import java.util.List;
import net.bytebuddy.asm.Advice;

/** A waiter for a future sponsors whoever computes it, or the futures that it is computed from. */
public final class GuavaFutures extends Library {
  private static final String CONCURRENT = "com/google/common/util/concurrent/";

  /** Lists the changes. */
  public GuavaFutures() {
    super("Guava's futures");

    in(CONCURRENT + "TrustedListenableFutureTask");
    advise(Compute.class, "run(");
    for (String stage : List.of("AbstractTransformFuture", "AbstractCatchingFuture")) {
      in(CONCURRENT + stage);
      advise(Compute.class, "run(");
      advise(DependOn.class, "<init>(L" + CONCURRENT + "ListenableFuture;");
    }
    for (String wrapper : List.of("TimeoutFuture", "Futures$NonCancellationPropagatingFuture")) {
      in(CONCURRENT + wrapper);
      advise(DependOn.class, "<init>(L" + CONCURRENT + "ListenableFuture;");
    }
    in(CONCURRENT + "AbstractFuture");
    advise(DependOn.class, "setFuture(");
    in(CONCURRENT + "AggregateFuture");
    advise(DependOnAll.class, "<init>(");
  }

  /** Brackets the work of a future. */
  static final class Compute {
    private Compute() {}

    @Advice.OnMethodEnter
    static void enter(@Advice.This Object self) {
      PromiseHooks.computingPromise(self);
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.This Object self) {
      PromiseHooks.computedPromise(self);
    }
  }

  /** Notes the source of a future. */
  static final class DependOn {
    private DependOn() {}

    @Advice.OnMethodExit
    static void exit(@Advice.This Object self, @Advice.Argument(0) Object source) {
      PromiseHooks.promiseDependsOn(self, source);
    }
  }

  /** Notes its sources. */
  static final class DependOnAll {
    private DependOnAll() {}

    @Advice.OnMethodExit
    static void exit(@Advice.This Object self, @Advice.Argument(0) Collection<?> sources) {
      PromiseHooks.promiseDependsOnAll(self, sources);
    }
  }
}
