package dev.sponsor.tests.differential;

import dev.sponsor.tests.ThreadKind;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;

/** The threads of a pool. */
enum Workers implements ThreadFactory {
  PLATFORM,
  VIRTUAL,
  /** Holds up whoever interrupts it, so that it wakes in the middle of a shutdown. */
  SLOW_TO_INTERRUPT;

  static final String NAME = "differential-worker";

  private static final long DELAY_NANOS = 500_000;

  static boolean isCurrent() {
    return Thread.currentThread().getName().equals(NAME);
  }

  @Override
  public Thread newThread(Runnable worker) {
    Thread thread =
        switch (this) {
          case PLATFORM -> new Thread(worker);
          case VIRTUAL -> ThreadKind.VIRTUAL.newThread(worker);
          case SLOW_TO_INTERRUPT ->
              new Thread(worker) {
                @Override
                public void interrupt() {
                  super.interrupt();
                  LockSupport.parkNanos(DELAY_NANOS);
                }
              };
        };
    thread.setName(NAME);
    thread.setDaemon(true);
    // A worker that kept its creator's priority would not take on that of its tasks.
    thread.setPriority(Thread.NORM_PRIORITY);
    // Some tasks throw on purpose.
    thread.setUncaughtExceptionHandler((failed, failure) -> {});
    return thread;
  }
}
