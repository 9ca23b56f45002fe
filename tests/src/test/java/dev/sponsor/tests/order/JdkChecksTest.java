package dev.sponsor.tests.order;

import static dev.sponsor.tests.inheritance.Cases.eachKind;
import static java.util.concurrent.TimeUnit.DAYS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Scope;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive;
import dev.sponsor.tests.inheritance.Primitive.Section;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Where the agent serves a waiter or starts a job out of turn, the JDK's own checks still hold. */
@Isolated
@OnEveryJdk
class JdkChecksTest {
  private static final int TRIALS = 30;

  @TestFactory
  Stream<DynamicTest> locks() {
    return Scenarios.run(Jvm.withAgent("inversion=1h"), Interrupts.class);
  }

  @TestFactory
  Stream<DynamicTest> pools() {
    return Scenarios.run(Jvm.withAgent("pool.pool-*=priority", "inversion=1h"), Pools.class);
  }

  static final class Interrupts {
    static void aWaiterThatWasInterruptedBeforeTheReleaseThrows() {
      ReentrantLock lock = new ReentrantLock();
      ReentrantReadWriteLock both = new ReentrantReadWriteLock();
      Semaphore permits = new Semaphore(1);
      Section locked = Primitive.of(lock);
      Section written = Primitive.of(both.writeLock());
      Section permitted = Primitive.between(permits::acquireUninterruptibly, permits::release);
      eachKind(
          kind -> {
            assertThrows(kind, locked, lock::lockInterruptibly);
            assertThrows(kind, locked, () -> assertThat(lock.tryLock(1, DAYS)).isTrue());
            assertThrows(kind, written, both.readLock()::lockInterruptibly);
            assertThrows(kind, written, both.writeLock()::lockInterruptibly);
            assertThrows(kind, permitted, permits::acquire);
          });
    }

    /** The next in line must also be the most urgent of the rest. */
    private static void assertThrows(ThreadKind kind, Section section, Kit.Body acquire)
        throws Exception {
      for (int i = 0; i < TRIALS; i++) {
        Line others = new Line();
        AtomicReference<Kit.Actor> cancelled = new AtomicReference<>();
        section.hold(
            () -> {
              others.join(kind, section, "a2 b7");
              // One that is only blocked, on a lock of the agent's, is not in line yet.
              Kit.await(
                  "both are parked",
                  () ->
                      Stream.of(others.waiter(0), others.waiter(1))
                          .allMatch(waiter -> waiter.getState() == Thread.State.WAITING));
              cancelled.set(Kit.start(kind, "cancelled", 9, () -> mustBeInterrupted(acquire)));
              cancelled.get().awaitBlocked().thread().interrupt();
            });
        cancelled.get().awaitEnd();
        assertThat(others.order()).isEqualTo("b7 a2");
      }
    }

    private static void mustBeInterrupted(Kit.Body acquire) throws Exception {
      try {
        acquire.run();
      } catch (InterruptedException expected) {
        return;
      }
      throw new AssertionError("acquired in spite of an earlier interrupt");
    }
  }

  static final class Pools {
    private static final int WORKERS = 8;
    private static final int JOBS = 50;

    static void noQueuedJobStartsAfterShutdownNow() throws Exception {
      for (int i = 0; i < TRIALS; i++) {
        ExecutorService pool =
            i % 2 == 0
                ? Executors.newFixedThreadPool(WORKERS)
                : Executors.newScheduledThreadPool(WORKERS);
        AtomicInteger ran = new AtomicInteger();
        occupy(pool);
        submitBehindAnother(pool, ran::incrementAndGet);

        assertThat(pool.shutdownNow()).hasSize(JOBS + 1);
        Backports.close(pool);
        assertThat(ran).hasValue(0);
      }
    }

    static void aPoolThatHasBeenShrunkRunsNoMoreJobsAtOnce() throws Exception {
      Set<Thread> runners = ConcurrentHashMap.newKeySet();
      ThreadPoolExecutor pool = (ThreadPoolExecutor) Executors.newFixedThreadPool(WORKERS);
      try (var closing = new Closing(pool)) {
        Semaphore plug = occupy(pool);
        pool.setCorePoolSize(1);
        pool.setMaximumPoolSize(1);
        submitBehindAnother(
            pool,
            () -> {
              runners.add(Thread.currentThread());
              Kit.sleep(1);
            });
        plug.release(WORKERS);
      }
      assertThat(runners).hasSize(1);
    }

    @SuppressWarnings("unchecked") // The proxy passes everything on to such a queue.
    static void aQueueThatIsAProxyDecidesWhenJobsStart() throws Exception {
      BlockingQueue<Runnable> real = new LinkedBlockingQueue<>();
      Semaphore takes = new Semaphore(0);
      InvocationHandler pausing =
          (proxy, method, arguments) -> {
            if (method.getName().equals("take")) {
              takes.acquire();
            }
            return method.invoke(real, arguments);
          };
      var queue =
          (BlockingQueue<Runnable>)
              Proxy.newProxyInstance(null, new Class<?>[] {BlockingQueue.class}, pausing);
      AtomicInteger ran = new AtomicInteger();
      Semaphore plug = new Semaphore(0);
      ThreadPoolExecutor pool = new ThreadPoolExecutor(1, 1, 0, DAYS, queue);
      try (var closing = new Closing(pool)) {
        pool.execute(plug::acquireUninterruptibly);
        submitBehindAnother(pool, ran::incrementAndGet);
        plug.release();
        Kit.await("the worker asks the queue", takes::hasQueuedThreads);
        int early = ran.get();
        takes.release(JOBS + 1);
        Kit.await("all have run", () -> ran.get() == JOBS + 1);
        assertThat(early).isZero();
      }
    }

    /** Has every worker wait for a permit or an interrupt. */
    private static Semaphore occupy(ExecutorService pool) throws InterruptedException {
      Semaphore plug = new Semaphore(0);
      CountDownLatch started = new CountDownLatch(WORKERS);
      for (int i = 0; i < WORKERS; i++) {
        var unused =
            pool.submit(
                () -> {
                  started.countDown();
                  plug.acquire();
                  return null;
                });
      }
      started.await();
      return plug;
    }

    private static void submitBehindAnother(ExecutorService pool, Runnable job) {
      pool.execute(job);
      try (Scope scope = Sponsor.at(8)) {
        for (int i = 0; i < JOBS; i++) {
          var unused = pool.submit(job);
        }
      }
    }
  }
}
