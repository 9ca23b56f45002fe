package dev.sponsor.tests;

/** What not every JDK has. No other class of the tests compares releases. */
public enum Feature {
  /** {@code System.setSecurityManager} throws. */
  SECURITY_MANAGER_REFUSED(18),
  CLOSEABLE_EXECUTORS(19),
  JOIN_FOR_A_DURATION(19),
  WRONG_THREAD_EXCEPTION(19),
  /** {@code Thread.stop} only throws. */
  UNSTOPPABLE_THREADS(20),
  VIRTUAL_THREADS(21),
  THREAD_PER_TASK_EXECUTOR(21),
  AOT_CACHE(24),
  /** A way to read which objects' monitors a thread holds, with no patch. */
  THREAD_SNAPSHOT(25);

  private final int since;

  Feature(int since) {
    this.since = since;
  }

  /** Tells whether the JDK under test has it. In a forked JVM, that is the JVM's own. */
  public boolean isPresent() {
    return Jdk.releaseUnderTest() >= since;
  }
}
