package dev.sponsor.tests.rules;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Internals;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** On a large machine, a rule that applies at each request makes no thread wait for another. */
@Isolated
class ManyCoresTest {
  @TestFactory
  Stream<DynamicTest> onSixtyFourCores() {
    return Scenarios.run(
        Jvm.withAgent("inversion=1h", "method.*ManyCoresTest$Requests#handle=9")
            .flags("-XX:ActiveProcessorCount=64"),
        Requests.class);
  }

  static final class Requests {
    static void theyAreServedWhileTheSchedulersLockIsTaken() {
      Object lock = Internals.read("dev.sponsor.sched.SchedulerState", "LOCK");
      for (ThreadKind kind : ThreadKind.available()) {
        AtomicInteger served = new AtomicInteger();
        AtomicBoolean stop = new AtomicBoolean();
        try (Kit.Hogs hogs = Kit.hogs(ThreadKind.PLATFORM, 1, 2)) {
          Kit.Actor worker =
              Kit.start(
                  kind,
                  "worker",
                  5,
                  () -> {
                    while (!stop.get()) {
                      served.addAndGet(handle() == 9 ? 1 : 0);
                    }
                  });
          // A deal is still needed now and then, and the worker may be about to make one.
          Kit.await("a thousand are served under the lock", () -> servesUnder(lock, served));
          stop.set(true);
          worker.awaitEnd();
        }
      }
    }

    private static int handle() {
      return Sponsor.effectivePriority(Thread.currentThread());
    }

    private static boolean servesUnder(Object lock, AtomicInteger served) {
      synchronized (lock) {
        int before = served.get();
        long end = System.nanoTime() + 50_000_000;
        Kit.spinUntil(() -> served.get() - before > 1_000 || System.nanoTime() - end > 0);
        return served.get() - before > 1_000;
      }
    }
  }
}
