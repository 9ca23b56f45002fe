package dev.sponsor.tests.retention;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.retention.Bursts.MANY;
import static dev.sponsor.tests.retention.Bursts.WAIT_MILLIS;

import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.ThreadKind;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;

/** Monitors, and virtual threads that wait for them or inside them. */
final class MonitorBursts {
  private static final int THREADS = 10_000;

  private MonitorBursts() {}

  static void monitorsNotified(Bursts bursts) throws Exception {
    bursts.checkEach(MANY, () -> new Flag().raise());
  }

  @Needs(VIRTUAL_THREADS)
  static void monitorsAwaitedAndNotified(Bursts bursts) throws Exception {
    bursts.check(
        THREADS,
        size -> {
          List<Flag> flags = new ArrayList<>();
          List<Thread> threads = new ArrayList<>();
          for (int i = 0; i < size; i++) {
            flags.add(new Flag());
            threads.add(ThreadBursts.start(ThreadKind.VIRTUAL, i, flags.get(i)::await));
          }
          ThreadBursts.awaitAll(threads, Thread.State.WAITING);
          flags.forEach(Flag::raise);
          ThreadBursts.awaitAll(threads, Thread.State.TERMINATED);
        });
  }

  @Needs(VIRTUAL_THREADS)
  static void threadsBlockedOnOneMonitor(Bursts bursts) throws Exception {
    Flag flag = new Flag();
    bursts.check(
        THREADS,
        size -> {
          List<Thread> threads;
          synchronized (flag) {
            threads = ThreadBursts.startAll(ThreadKind.VIRTUAL, size, flag::raise);
            ThreadBursts.awaitAll(threads, Thread.State.BLOCKED);
            Kit.sleep(WAIT_MILLIS);
          }
          ThreadBursts.awaitAll(threads, Thread.State.TERMINATED);
        });
  }

  @Needs(VIRTUAL_THREADS)
  static void threadsParkedInsideMonitors(Bursts bursts) throws Exception {
    bursts.check(
        2 * THREADS,
        size -> {
          CountDownLatch gate = new CountDownLatch(1);
          List<Thread> threads =
              ThreadBursts.startAll(ThreadKind.VIRTUAL, size, () -> new Flag().holdUntil(gate));
          ThreadBursts.awaitAll(threads, Thread.State.WAITING);
          Kit.sleep(WAIT_MILLIS);
          gate.countDown();
          ThreadBursts.awaitAll(threads, Thread.State.TERMINATED);
        });
  }

  private static final class Flag {
    private boolean raised;

    synchronized Flag raise() {
      raised = true;
      notifyAll();
      return this;
    }

    synchronized void await() throws InterruptedException {
      while (!raised) {
        wait();
      }
    }

    synchronized void holdUntil(CountDownLatch gate) throws InterruptedException {
      gate.await();
    }
  }
}
