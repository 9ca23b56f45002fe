package dev.sponsor.tests.order;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Scope;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Pieces of background work are done one after another, not all at once. */
@Isolated
@OnEveryJdk
class FirstTurnTest {
  @TestFactory
  Stream<DynamicTest> firstTurns() {
    return Scenarios.run(
        Jvm.withAgent("inversion=1h", "reserve=0%").flags("-XX:ActiveProcessorCount=1"),
        Turns.class);
  }

  static final class Turns {
    private static final int JOBS = 24;

    static void fewPlatformThreadsAreUnderWayAtOnce() {
      assertThat(mostUnderWay(ThreadKind.PLATFORM)).isLessThan(JOBS / 2);
    }

    @Needs(VIRTUAL_THREADS)
    static void fewVirtualThreadsAreUnderWayAtOnce() {
      assertThat(mostUnderWay(ThreadKind.VIRTUAL)).isLessThan(JOBS / 2);
    }

    static void workThatNeverEndsStillLetsItsEqualsRun() {
      Thread.currentThread().setPriority(10);
      for (ThreadKind kind : ThreadKind.available()) {
        AtomicInteger arrived = new AtomicInteger();
        Kit.Body meet =
            () -> {
              // Each waits briefly again and again, and must not be put first for ever for that.
              arrived.incrementAndGet();
              while (arrived.get() < 6) {
                compute(2);
                Thread.sleep(1);
              }
            };
        Stream.generate(() -> Kit.start(kind, "low", 2, meet))
            .limit(6)
            .toList()
            .forEach(Kit.Actor::awaitEnd);
      }
    }

    private static int mostUnderWay(ThreadKind kind) {
      Thread.currentThread().setPriority(10);
      // Nobody is held until a second priority has been in use for a moment.
      try (Kit.Hogs hogs = Kit.hogs(kind, 2, 2)) {
        Kit.sleep(300);
      }
      AtomicInteger underWay = new AtomicInteger();
      AtomicInteger most = new AtomicInteger();
      List<Kit.Actor> actors = new ArrayList<>();
      for (int i = 0; i < JOBS; i++) {
        // As a server does, which holds its connection's lock while it serves a request.
        ReentrantLock connection = new ReentrantLock();
        Kit.Body request =
            () -> {
              connection.lock();
              try (Scope scope = Sponsor.at(2)) {
                compute(3);
                most.accumulateAndGet(underWay.incrementAndGet(), Math::max);
                compute(20);
                Thread.sleep(1);
                try (Scope inner = Sponsor.at(5)) {
                  Thread.onSpinWait();
                }
                compute(15);
                underWay.decrementAndGet();
              } finally {
                connection.unlock();
              }
            };
        actors.add(Kit.start(kind, "request", 9, request));
      }
      actors.forEach(Kit.Actor::awaitEnd);
      return most.get();
    }

    /** Spins for that long, not counting the time for which it is stopped. */
    private static void compute(int millis) {
      long last = System.nanoTime();
      for (long done = 0; done < millis * 1_000_000L; ) {
        long now = System.nanoTime();
        done += Math.min(now - last, 1_000_000);
        last = now;
      }
    }
  }
}
