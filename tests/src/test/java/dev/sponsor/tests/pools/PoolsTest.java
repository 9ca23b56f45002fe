package dev.sponsor.tests.pools;

import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.api.Tasks;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs the scenarios about executors. */
@Isolated
class PoolsTest {
  @TestFactory
  @OnEveryJdk
  Stream<DynamicTest> following() {
    // With fewer, some JDKs start a thread for each stage that is meant for the common pool.
    String workers = "-Djava.util.concurrent.ForkJoinPool.common.parallelism=2";
    return Scenarios.run(Jvm.withAgent().flags(workers), FollowingScenarios.class);
  }

  @TestFactory
  @OnEveryJdk
  Stream<DynamicNode> backlog() {
    return Tasks.onBothKinds(Jvm.withAgent("pool.ordered=priority"), BacklogScenarios.class);
  }

  @Test
  void manyTasksFitInASmallHeap() {
    Jvm.withAgent("pool.pool-*=priority")
        .flags("-Xmx16m", "-XX:+UseSerialGC", "-XX:+ExitOnOutOfMemoryError")
        .main(ManyTasks.class)
        .run()
        .assertSuccess()
        .assertSilent();
  }

  /** At a hundred bytes kept for each task, of any one sort, this would not fit. */
  static final class ManyTasks {
    private static final int BATCHES = 150;
    private static final int BATCH = 1000;

    public static void main(String[] args) throws Exception {
      Thread.currentThread().setPriority(3);
      var done = new Semaphore(0);
      Runnable same = done::release;
      var timer = new ScheduledThreadPoolExecutor(1);
      timer.setRemoveOnCancelPolicy(true);
      ExecutorService pool = Executors.newFixedThreadPool(1);
      try (var closingPool = new Closing(pool);
          var closingTimer = new Closing(timer)) {
        // It leaves the queue unseen, and must not hold on to the jobs that come after it.
        CountDownLatch plug = Plugged.plug(pool);
        Future<?> stolen = pool.submit(same);
        ((ThreadPoolExecutor) pool).getQueue().remove();
        plug.countDown();
        for (int batch = 0; batch < BATCHES; batch++) {
          Thread.currentThread().setPriority(batch % 10 == 0 ? 8 : 3);
          for (int i = 0; i < BATCH; i++) {
            pool.execute(same);
            var unused = CompletableFuture.runAsync(same, pool);
            ForkJoinPool.commonPool().execute(same);
            timer.schedule(same, 1, TimeUnit.HOURS).cancel(false);
          }
          done.acquire(3 * BATCH);
        }
        stolen.cancel(false);
      }
    }
  }
}
