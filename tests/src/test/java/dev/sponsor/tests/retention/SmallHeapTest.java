package dev.sponsor.tests.retention;

import static java.util.concurrent.TimeUnit.DAYS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Scenarios;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** What the agent has yet to look at never fills a heap that the program alone would not. */
@Isolated
class SmallHeapTest {
  private static final int ROUNDS = 1_000;

  @TestFactory
  Stream<DynamicTest> dropped() {
    return Scenarios.run(
        Jvm.withAgent("lock-order=on").flags("-Xmx48m", "-XX:+UseG1GC"), Dropped.class);
  }

  static final class Dropped {
    static void jobsThatAFullPoolDiscards() {
      CountDownLatch end = new CountDownLatch(1);
      ThreadPoolExecutor pool =
          new ThreadPoolExecutor(
              1, 1, 0, DAYS, new SynchronousQueue<>(), new ThreadPoolExecutor.DiscardPolicy());
      try (var closing = new Closing(pool)) {
        var unused = pool.submit(() -> end.await(1, DAYS));
        try {
          for (int i = 0; i < ROUNDS; i++) {
            byte[] request = new byte[400_000];
            pool.execute(() -> request[0]++);
          }
          assertThat(pool.getTaskCount()).isLessThanOrEqualTo(1);
        } finally {
          end.countDown();
        }
      }
    }

    static void ordersOfVeryManyLocksThatAreHeldAtOnce() {
      List<ReentrantLock> locks = Stream.generate(ReentrantLock::new).limit(20_000).toList();
      for (ReentrantLock lock : locks) {
        lock.lock();
      }
      assertThat(locks).allMatch(ReentrantLock::isHeldByCurrentThread);
    }

    static void theArgumentOfACallThatHasAHook() throws InterruptedException {
      BlockingQueue<byte[]> queue = new LinkedBlockingQueue<>();
      queue.offer(new byte[26_000_000], 1, DAYS);
      queue.take();
      assertThat(new byte[26_000_000].length).isPositive();
    }

    static void permitsThatManyThreadsUseUp() throws InterruptedException {
      List<Semaphore> quotas = Stream.generate(() -> new Semaphore(100)).limit(20_000).toList();
      CountDownLatch drawn = new CountDownLatch(32);
      AtomicBoolean tried = new AtomicBoolean();
      for (int i = 0; i < 32; i++) {
        Kit.platform(
            "drawer",
            5,
            () -> {
              quotas.forEach(Semaphore::tryAcquire);
              drawn.countDown();
              Kit.await("the heap is tried", tried::get);
            });
      }
      drawn.await();
      try {
        assertThat(new byte[16_000_000].length).isPositive();
      } finally {
        tried.set(true);
      }
      assertThat(quotas).allMatch(quota -> quota.availablePermits() == 68);
    }

    static void jobsThatTheCallerOfInvokeAnySubmitsMeanwhile() throws Exception {
      Semaphore plug = new Semaphore(0);
      ExecutorService steps = Executors.newFixedThreadPool(1);
      ExecutorService full =
          new ThreadPoolExecutor(
              1, 1, 0, DAYS, new SynchronousQueue<>(), new ThreadPoolExecutor.CallerRunsPolicy());
      try (var closingSteps = new Closing(steps);
          var closingFull = new Closing(full)) {
        full.execute(plug::acquireUninterruptibly);
        Callable<Integer> solver =
            () -> {
              for (int i = 0; i < ROUNDS; i++) {
                Stream.generate(() -> steps.submit(() -> {})).limit(700).toList().get(699).get();
              }
              return 1;
            };
        try {
          assertThat(full.invokeAny(List.of(solver))).isEqualTo(1);
        } finally {
          plug.release();
        }
      }
    }

    static void stagesOfFuturesThatNeverComplete() {
      for (int size : new int[] {60_000, 1_000_000}) {
        for (int i = 0; i < ROUNDS * 1_000_000 / size; i++) {
          byte[] buffer = new byte[size];
          assertThat(new CompletableFuture<Integer>().thenAccept(n -> buffer[n]++).isDone())
              .isFalse();
        }
      }
    }
  }
}
