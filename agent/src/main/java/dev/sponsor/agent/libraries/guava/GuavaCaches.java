package dev.sponsor.agent.libraries.guava;

import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.PromiseHooks;
import net.bytebuddy.asm.Advice;

/** A waiter for a key sponsors the thread that is loading it. */
public final class GuavaCaches extends Library {

  /** Lists the changes. */
  public GuavaCaches() {
    super("Guava's caches");

    in("com/google/common/cache/LocalCache$LoadingValueReference");
    advise(Load.class, "loadFuture(", "compute(");
  }

  /** Brackets the loader. The waiters are parked on the future value. */
  static final class Load {
    private Load() {}

    @Advice.OnMethodEnter
    static void enter(@Advice.FieldValue("futureValue") Object value) {
      PromiseHooks.computingPromise(value);
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.FieldValue("futureValue") Object value) {
      PromiseHooks.computedPromise(value);
    }
  }
}
