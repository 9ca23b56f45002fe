package dev.sponsor.jdk;

import java.util.ArrayList;
import java.util.List;

/** Finds the virtual threads that are on a carrier, whichever scheduler put them there. */
public final class Mounts {
  private static final Class<?> BODY = Fields.type("java.lang.VirtualThread$VThreadContinuation$1");
  private static final long CONTINUATION = Fields.offset(Thread.class, "cont");
  private static final long TARGET = Fields.offset("jdk.internal.vm.Continuation", "target");
  private static final long THREAD = Fields.offset(BODY, "val$vthread");

  private Mounts() {}

  /** The mounted virtual threads. This looks at every platform thread. */
  public static List<Thread> all() {
    List<Thread> mounted = new ArrayList<>();
    for (Thread carrier : Threads.platformThreads()) {
      Object continuation = Fields.read(carrier, CONTINUATION);
      Object body = continuation == null ? null : Fields.part(continuation, TARGET);
      if (body != null && BODY.isInstance(body)) {
        mounted.add((Thread) Fields.part(body, THREAD));
      }
    }
    return mounted;
  }
}
