package dev.sponsor.jdk;

/**
 * Keeps a platform thread from ending while its stack is read, which would crash JDK 25.0.3. What
 * is {@linkplain Threads#attach attached} to a thread implements it.
 */
public interface ThreadExitGuard {
  /** Keeps the thread alive until {@link #letGo}. False if it is too late for that. */
  boolean hold();

  /** Undoes a successful {@link #hold}. */
  void letGo();
}
