package dev.sponsor.agent.libraries.commonspool;

import dev.sponsor.agent.libraries.CommonAdvice;
import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.ConnectionHooks;
import net.bytebuddy.asm.Advice;
import org.jspecify.annotations.Nullable;

/** A borrower sponsors those who have borrowed before it. */
public final class CommonsPool extends Library {

  /** Lists the changes. */
  public CommonsPool() {
    super("Commons Pool");

    in("org/apache/commons/pool2/impl/GenericObjectPool");
    advise(CommonAdvice.Borrow.class, "borrowObject(");
    advise(CommonAdvice.GiveBack.class, "returnObject(", "invalidateObject(");
    in("org/apache/commons/pool2/impl/GenericKeyedObjectPool");
    advise(CommonAdvice.Borrow.class, "borrowObject(");
    advise(GiveBackUnderKey.class, "returnObject(", "invalidateObject(");
  }

  /** The object comes after its key. */
  static final class GiveBackUnderKey {
    private GiveBackUnderKey() {}

    @Advice.OnMethodEnter
    static void enter(@Advice.Argument(1) @Nullable Object lent) {
      if (lent != null) {
        ConnectionHooks.closing(lent);
      }
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Argument(1) @Nullable Object lent) {
      if (lent != null) {
        ConnectionHooks.closed();
      }
    }
  }
}
