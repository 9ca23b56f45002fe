package dev.sponsor.agent.libraries.httpclient;

import dev.sponsor.agent.libraries.CommonAdvice;
import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.ConnectionHooks;
import net.bytebuddy.asm.Advice;
import org.jspecify.annotations.Nullable;

/** A request that waits for a connection sponsors those that have one. */
public final class HttpClient5 extends Library {
  private static final String MANAGER =
      "org/apache/hc/client5/http/impl/io/PoolingHttpClientConnectionManager";

  /** Lists the changes. */
  public HttpClient5() {
    super("Apache HttpClient 5");

    in(MANAGER);
    advise(CommonAdvice.GiveBack.class, "release(");
    // What lease returns.
    in(MANAGER + "$3");
    advise(Lease.class, "get(");
  }

  /** Brackets the wait for a connection. */
  static final class Lease {
    private Lease() {}

    @Advice.OnMethodEnter
    static void enter(@Advice.FieldValue("this$0") Object manager) {
      ConnectionHooks.borrowingFrom(manager);
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Return @Nullable Object endpoint) {
      ConnectionHooks.connected(endpoint);
    }
  }
}
