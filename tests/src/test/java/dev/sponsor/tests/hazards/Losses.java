package dev.sponsor.tests.hazards;

import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Kit;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/** Cases of abandoned-lock, leaked-permit and no-producer, and their near misses. */
@SuppressWarnings({"LockNotBeforeTry", "FutureReturnValueIgnored"}) // The faults are the point.
final class Losses {
  private Losses() {}

  @Expect(kind = "abandoned-lock", error = true, says = "\"ownerEnded-owner\" locked it at")
  static void ownerEnded(Cast cast) throws Exception {
    Lock lock = new ReentrantLock();
    cast.finish("owner", () -> lock.lock());
    cast.start("waiter", () -> lock.lock());
  }

  @Expect(kind = "abandoned-lock", error = true, says = "threw")
  static void ownerCrashesDuringTheWait(Cast cast) {
    Lock lock = new ReentrantLock();
    Thread owner =
        cast.block(
            "owner",
            () -> {
              lock.lock();
              Cast.linger();
            });
    cast.block("waiter", () -> lock.lock());
    cast.start(
        "interrupter",
        () -> {
          Kit.sleep(600);
          owner.interrupt();
        });
  }

  @Expect(kind = "abandoned-lock", error = true, says = "locked it for reading")
  static void readerEnded(Cast cast) throws Exception {
    ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
    cast.finish("reader", () -> lock.readLock().lock());
    cast.start("writer", () -> lock.writeLock().lock());
  }

  @Expect(kind = "abandoned-lock")
  static void waiterWillGiveUp(Cast cast) throws Exception {
    Lock lock = new ReentrantLock();
    cast.finish("owner", () -> lock.lock());
    cast.start("waiter", () -> lock.tryLock(30, TimeUnit.MINUTES));
  }

  @Expect(kind = "abandoned-lock", error = true)
  static void pooledTaskThrew(Cast cast) {
    Lock lock = new ReentrantLock();
    var job =
        cast.pool(1)
            .submit(
                () -> {
                  lock.lock();
                  Cast.crash();
                });
    Kit.await("the job has failed", job::isDone);
    cast.start("waiter", () -> lock.lock());
  }

  /** The worker's next job closes a cycle, which is the lesser explanation. */
  @Expect(kind = "abandoned-lock")
  static void pooledTaskEndedAndNextOneWaits(Cast cast) throws Exception {
    Lock lock = new ReentrantLock();
    ExecutorService pool = cast.pool(1);
    pool.submit(() -> lock.lock()).get();
    pool.submit(() -> Backports.join(cast.start("waiter", () -> lock.lock()), Duration.ofHours(1)));
  }

  @Expect(
      kind = "leaked-permit",
      says = {"lost 2 permits", "the latest of them: "})
  static void releaseSkipped(Cast cast) throws Exception {
    Semaphore permits = new Semaphore(2);
    ExecutorService pool = cast.pool(1);
    for (int i = 0; i < 2; i++) {
      pool.submit(
          () -> {
            permits.acquire();
            Cast.crash();
            permits.release();
            return null;
          });
    }
    pool.submit(() -> {}).get();
    cast.start("waiter", () -> permits.acquire());
  }

  @Expect(kind = "no-producer", says = "LinkedBlockingQueue.take")
  static void producerCrashed(Cast cast) throws Exception {
    BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    cast.block("consumer", () -> consume(queue));
    cast.finish("producer", () -> putAndCrash(queue));
  }

  /** The worker lives on, so the finding must blame the task. */
  @Expect(kind = "no-producer", says = "the last task that gave it threw or was cancelled on")
  static void pooledProducerThrew(Cast cast) {
    BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    cast.block("consumer", () -> consume(queue));
    cast.pool(1)
        .submit(
            () -> {
              putAndCrash(queue);
              return null;
            });
  }

  @Expect(kind = "no-producer", says = "ArrayBlockingQueue.put")
  static void consumerCancelled(Cast cast) throws Exception {
    BlockingQueue<String> queue = new ArrayBlockingQueue<>(1);
    var job =
        cast.pool(1)
            .submit(
                () -> {
                  queue.take();
                  return Cast.lingerForValue();
                });
    queue.put("first");
    queue.put("second");
    cast.block("producer", () -> queue.put("third"));
    job.cancel(true);
  }

  @Expect(kind = "no-producer", says = "waits for a notification")
  static void partnerInMonitorCrashed(Cast cast) throws Exception {
    Slot slot = new Slot();
    cast.block(
        "taker",
        () -> {
          slot.set(false);
          Cast.crash();
        });
    cast.start(
        "filler",
        () -> {
          while (true) {
            slot.set(true);
          }
        });
  }

  @Expect(
      kind = "no-producer",
      says = {"CountDownLatch.await", "was to count it down", "countDown in a finally block"})
  static void countDownSkipped(Cast cast) throws Exception {
    CountDownLatch done = new CountDownLatch(2);
    cast.finish("good", () -> done.countDown());
    cast.finish(
        "bad",
        () -> {
          Cast.crash();
          done.countDown();
        });
    cast.start("waiter", done::await);
  }

  static void pooledTaskStillRuns(Cast cast) throws Exception {
    Lock lock = new ReentrantLock();
    ExecutorService pool = cast.pool(1);
    CountDownLatch held = new CountDownLatch(1);
    for (boolean slow : new boolean[] {false, true}) {
      pool.submit(
          () -> {
            lock.lock();
            if (slow) {
              held.countDown();
              Cast.lingerForValue();
            }
            lock.unlock();
          });
    }
    held.await();
    cast.block("waiter", () -> lock.lock());
  }

  static void nobodyWantsTheAbandonedLock(Cast cast) throws Exception {
    cast.finish("owner", () -> new ReentrantLock().lock());
  }

  static void onePermitHasLiveHolder(Cast cast) throws Exception {
    Semaphore permits = new Semaphore(2);
    cast.finish("loser", () -> permits.acquire());
    cast.block(
        "holder",
        () -> {
          permits.acquire();
          Cast.linger();
        });
    cast.block("waiter", () -> permits.acquire());
  }

  static void permitsAreSignals(Cast cast) throws Exception {
    Semaphore items = new Semaphore(0);
    cast.finish("producer", () -> items.release());
    cast.finish("consumer", () -> items.acquire());
    cast.block("waiter", () -> items.acquire());
  }

  static void anotherProducerLives(Cast cast) throws Exception {
    BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    cast.block("consumer", () -> consume(queue));
    cast.block(
        "survivor",
        () -> {
          queue.put("item");
          Cast.linger();
        });
    cast.finish("producer", () -> putAndCrash(queue));
  }

  static void producersComeAndGo(Cast cast) throws Exception {
    BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    cast.block("consumer", () -> consume(queue));
    cast.finish("request", () -> queue.put("item"));
    cast.finish("failure", () -> putAndCrash(queue));
  }

  static void crashedAfterCountingDown(Cast cast) throws Exception {
    CountDownLatch done = new CountDownLatch(2);
    cast.finish(
        "early",
        () -> {
          Kit.sleep(1);
          done.countDown();
          Cast.crash();
        });
    cast.block("waiter", done::await);
  }

  private static void consume(BlockingQueue<String> queue) throws InterruptedException {
    while (true) {
      queue.take();
    }
  }

  private static void putAndCrash(BlockingQueue<String> queue) throws InterruptedException {
    queue.put("item");
    Cast.crash();
  }

  /** A buffer of one, whose two sides wait and notify on the same monitor. */
  private static final class Slot {
    private boolean full;

    synchronized void set(boolean wanted) throws InterruptedException {
      while (full == wanted) {
        wait();
      }
      full = wanted;
      notifyAll();
    }
  }
}
