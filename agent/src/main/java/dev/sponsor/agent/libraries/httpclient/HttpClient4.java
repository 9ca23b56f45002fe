package dev.sponsor.agent.libraries.httpclient;

import dev.sponsor.agent.libraries.CommonAdvice;
import dev.sponsor.agent.libraries.Library;

/** A request that waits for a connection sponsors those that have one. */
public final class HttpClient4 extends Library {

  /** Lists the changes. */
  public HttpClient4() {
    super("Apache HttpClient 4");

    in("org/apache/http/pool/AbstractConnPool");
    advise(CommonAdvice.Borrow.class, "getPoolEntryBlocking(");
    advise(CommonAdvice.GiveBack.class, "release(");
  }
}
