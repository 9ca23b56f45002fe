package dev.sponsor.tests.retention;

import static java.util.concurrent.TimeUnit.DAYS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Scenarios;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** What the agent has yet to look at never fills a heap that the program alone would not. */
class SmallHeapTest {
  private static final int ROUNDS = 1_000;

  @TestFactory
  Stream<DynamicTest> dropped() {
    return Scenarios.run(Jvm.withAgent("lock-order=on").flags("-Xmx48m"), Dropped.class);
  }

  static final class Dropped {
    static void jobsThatAFullPoolDiscards() {
      CountDownLatch end = new CountDownLatch(1);
      try (ThreadPoolExecutor pool =
          new ThreadPoolExecutor(
              1, 1, 0, DAYS, new SynchronousQueue<>(), new ThreadPoolExecutor.DiscardPolicy())) {
        var _ = pool.submit(() -> end.await(1, DAYS));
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
