package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Scope;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.util.concurrent.Callable;

/** What scenarios ask about priorities. */
public final class Probe {
  private Probe() {}

  /** The priority of the work that the current thread is doing. */
  public static int priority() {
    return Sponsor.basePriority(Thread.currentThread());
  }

  /** Calls that at a priority. */
  public static <T> T at(int priority, Callable<T> call) throws Exception {
    try (Scope scope = Sponsor.at(priority)) {
      return call.call();
    }
  }

  /** Sleeps until the thread has that effective priority. */
  public static void awaitEffective(Thread thread, int priority) {
    Kit.await(
        thread.getName() + " is at " + priority,
        () -> Sponsor.effectivePriority(thread) == priority);
  }

  /** Some work that computes until it is let go, and tells which thread has it. */
  public static final class Section implements Runnable {
    private volatile Thread thread;
    private volatile boolean over;

    @Override
    public void run() {
      thread = Thread.currentThread();
      Kit.spinUntil(() -> over);
    }

    /** Runs it, and returns that. */
    public <T> T thenReturn(T result) {
      run();
      return result;
    }

    /** Sleeps until a thread has begun it. */
    public Thread awaitThread() {
      Kit.await("the section begins", () -> thread != null);
      return thread;
    }

    /** Lets it end. */
    public void end() {
      over = true;
    }

    /** Asserts that its thread is low until an urgent one does that, and then has its priority. */
    public void assertSponsoredBy(Kit.Body wait) {
      try {
        assertThat(Sponsor.effectivePriority(awaitThread())).isEqualTo(2);
        Kit.Actor waiter = Kit.platform("urgent", 9, wait);
        awaitEffective(awaitThread(), 9);
        end();
        waiter.awaitEnd();
      } finally {
        end();
      }
    }

    /** Asserts that an urgent wait, which itself sets the section going at 2, sponsors it. */
    public void assertSponsoredWhileStartedBy(Kit.Body wait) {
      try {
        Kit.Actor waiter = Kit.platform("urgent", 9, wait);
        awaitEffective(awaitThread(), 9);
        assertThat(Sponsor.basePriority(awaitThread())).isEqualTo(2);
        end();
        waiter.awaitEnd();
      } finally {
        end();
      }
    }

    /**
     * Asserts that an urgent wait ends, although busy threads would keep the section's off the CPU.
     * That is all that a guess promises.
     */
    public void assertEndsUnderLoad(Kit.Body wait) {
      Thread low = awaitThread();
      Thread.currentThread().setPriority(10);
      try (Kit.Hogs hogs =
          Kit.hogs(ThreadKind.PLATFORM, 2 * Runtime.getRuntime().availableProcessors(), 5)) {
        Kit.await("the section is held", () -> Kit.isHeld(low));
        end();
        Kit.platform("urgent", 9, wait).awaitEnd();
      }
    }
  }
}
