package dev.sponsor.tests.liveness;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.inheritance.Primitive;
import dev.sponsor.tests.inheritance.Primitive.Section;
import dev.sponsor.tests.inheritance.Puppet;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Isolated;

/** Sizes at which quadratic work would run out of time, and recursion out of a small stack. */
@Needs(VIRTUAL_THREADS)
@Isolated
class ScaleTest {
  private static final int DEPTH = 10_000;
  private static final int WAITERS = 200_000;

  @TestFactory
  Stream<DynamicTest> scale() {
    return Scenarios.run(
        Jvm.withAgent("stall=1h", "inversion=1h").flags("-Xss256k", "-Xmx1g", "-XX:+UseSerialGC"),
        Scale.class);
  }

  static final class Scale {
    @Timeout(60)
    static void aDeepChainOfLocks() {
      chain(Primitive.LOCK);
    }

    @Timeout(60)
    static void aDeepChainOfMonitors() {
      chain(Primitive.BLOCK);
    }

    @Timeout(60)
    static void manyReadersBehindADowngrade() {
      ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
      Section read = Primitive.of(lock.readLock());
      List<Kit.Actor> readers = new ArrayList<>();
      lock.writeLock().lock();
      for (int i = 0; i < WAITERS / 2; i++) {
        readers.add(Kit.virtual("reader", i % 10 == 0 ? 9 : 5, () -> read.hold(() -> {})));
      }
      Kit.await("all have queued", () -> lock.getQueueLength() == readers.size());
      lock.readLock().lock();
      lock.writeLock().unlock();
      Kit.await("all have been admitted", () -> !lock.hasQueuedThreads());
      readers.forEach(Kit.Actor::awaitEnd);
      assertThat(lock.getReadLockCount()).isEqualTo(1);
    }

    private static void chain(Primitive primitive) {
      try (Puppet end = new Puppet("end", 1)) {
        Section previous = primitive.create();
        end.enter(previous);
        Semaphore go = new Semaphore(0);
        AtomicInteger going = new AtomicInteger();
        List<Kit.Actor> links = new ArrayList<>();
        for (int i = 0; i < DEPTH; i++) {
          Section own = primitive.create();
          Section wanted = previous;
          Kit.Body inside =
              () -> {
                go.acquire();
                going.incrementAndGet();
                wanted.hold(() -> {});
              };
          links.add(Kit.virtual("link", 2, () -> own.hold(inside)));
          previous = own;
        }
        Kit.await("each link holds its own", () -> go.getQueueLength() == DEPTH);
        go.release(DEPTH);
        Kit.await("each link wants the next", () -> going.get() == DEPTH);
        Section last = previous;
        Kit.Actor urgent = Kit.virtual("urgent", 9, () -> last.hold(() -> {}));
        end.expect(9);
        urgent.thread().setPriority(7);
        end.is(7);
        try (Kit.Hogs hogs = Kit.hogs(5)) {
          end.leave();
          urgent.awaitEnd();
        }
        links.forEach(Kit.Actor::awaitEnd);
        end.is(1);
      }
    }

    @Timeout(90)
    static void aCrowdAtOneLock() {
      crowd(Primitive.of(new ReentrantLock()));
    }

    @Timeout(90)
    static void aCrowdAtOneMonitor() {
      crowd(Primitive.BLOCK.create());
    }

    private static void crowd(Section section) {
      AtomicInteger arrived = new AtomicInteger();
      AtomicInteger served = new AtomicInteger();
      AtomicInteger urgentPlace = new AtomicInteger();
      try (Puppet holder = new Puppet("holder", 1)) {
        holder.enter(section);
        for (int i = 0; i < WAITERS; i++) {
          Kit.virtual(
              "waiter",
              2 + i % 3,
              () -> {
                arrived.incrementAndGet();
                section.hold(served::incrementAndGet);
              });
        }
        Kit.await("all have arrived", () -> arrived.get() == WAITERS);
        Kit.virtual("urgent", 9, () -> section.hold(() -> urgentPlace.set(served.get())));
        holder.expect(9);
      }
      // Each wait has its own time limit, which makes this one a check of steady progress.
      for (int part = 1; part <= 4; part++) {
        int goal = WAITERS / 4 * part;
        Kit.await(goal + " are served", () -> served.get() >= goal);
      }
      assertThat(urgentPlace.get()).isLessThan(100);
    }
  }
}
