package dev.sponsor.tests.pools;

import dev.sponsor.tests.Backports;
import dev.sponsor.tests.api.Tasks;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** A pool whose one worker is busy until it is unplugged or closed, so that tasks queue up. */
class Plugged extends ThreadPoolExecutor implements AutoCloseable {
  private final CountDownLatch plug;

  Plugged(BlockingQueue<Runnable> queue) {
    this(queue, "worker");
  }

  Plugged(BlockingQueue<Runnable> queue, String workerName) {
    super(1, 1, 0, TimeUnit.SECONDS, queue, Tasks.kind().named(workerName));
    plug = plug(this);
  }

  /** Occupies a worker until the latch is counted down. */
  static CountDownLatch plug(Executor pool) {
    var plugged = new CountDownLatch(1);
    var plug = new CountDownLatch(1);
    pool.execute(
        () -> {
          plugged.countDown();
          pass(plug);
        });
    pass(plugged);
    return plug;
  }

  /** Waits for the latch, or for an interrupt. */
  static void pass(CountDownLatch latch) {
    try {
      latch.await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  void unplug() {
    plug.countDown();
  }

  @Override
  public void close() {
    unplug();
    Backports.shutDownAndWait(this);
  }
}
