package dev.sponsor.benchmarks.micro;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;

/** Starting virtual threads, passing control between them, and chaining futures. */
public class Scheduling extends WithPriorities {
  private static final int BATCH = 1_000;
  private static final int STAGES = 10;

  /** Starts empty virtual threads and waits for them; the time is for one. */
  @Benchmark
  @OperationsPerInvocation(BATCH)
  public void spawn() throws InterruptedException {
    CountDownLatch done = new CountDownLatch(BATCH);
    Runnable body = done::countDown;
    for (int i = 0; i < BATCH; i++) {
      Thread.startVirtualThread(body);
    }
    done.await();
  }

  /** Two virtual threads wake each other in turn; the time is for one hand-off. */
  @Benchmark
  @OperationsPerInvocation(2 * BATCH)
  public void handOff() throws InterruptedException {
    Semaphore ping = new Semaphore(0);
    Semaphore pong = new Semaphore(0);
    Thread partner =
        Thread.startVirtualThread(
            () -> {
              for (int i = 0; i < BATCH; i++) {
                ping.acquireUninterruptibly();
                pong.release();
              }
            });
    for (int i = 0; i < BATCH; i++) {
      ping.release();
      pong.acquire();
    }
    partner.join();
  }

  /** Builds stages on an incomplete future, then completes it; the time is for one stage. */
  @Benchmark
  @OperationsPerInvocation(STAGES)
  public int futureChain() {
    CompletableFuture<Integer> first = new CompletableFuture<>();
    CompletableFuture<Integer> last = first;
    for (int i = 0; i < STAGES / 2; i++) {
      last = last.thenApply(value -> value + 1).thenCompose(CompletableFuture::completedFuture);
    }
    first.complete(0);
    return last.join();
  }
}
